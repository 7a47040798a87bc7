package org.needletail.gateway.site;

import org.jspecify.annotations.Nullable;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.gateway.messages.Settings;

/**
 * What the cluster has of an account or a container.
 *
 * @param settings those that belong in a copy, with a container's policy by its name; empty unless it exists
 * @param restoredAs the {@code seen_at} of the record that a restore has put back, if any
 * @param deletedAt zero if no delete is known
 */
public record SettingsState(
        boolean exists,
        Metadata settings,
        @Nullable String restoredAs,
        int policy,
        Timestamp createdAt,
        Timestamp deletedAt) {
    static SettingsState absent(Timestamp deletedAt) {
        return new SettingsState(false, new Metadata(), null, 0, Timestamp.ZERO, deletedAt);
    }

    /**
     * Whether it was made after the copy's record, and has not been restored: then it may have lost a setting. Any other
     * lacks only what was removed.
     */
    public boolean mayHaveLost(Settings copied) {
        return createdAt.isAfter(Timestamp.parse(copied.getSeenAt()))
                && !copied.getSeenAt().equals(restoredAs);
    }

    public boolean wasDeletedSince(Settings copied) {
        return deletedAt.isAfter(Timestamp.parse(copied.getSeenAt()));
    }
}
