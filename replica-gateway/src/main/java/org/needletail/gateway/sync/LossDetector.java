package org.needletail.gateway.sync;

import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import org.needletail.common.Timestamp;
import org.needletail.gateway.catalogue.IndexDatabase;
import org.needletail.gateway.messages.Settings;
import org.needletail.gateway.messages.StoredObject;
import org.needletail.gateway.site.ClusterAccess;

/**
 * Tells a delete whose tombstone has been reclaimed from a loss. It was a delete only if no pass looked for as long as a
 * tombstone lasts, and the very databases that listed the name no longer do: lost disks leave the row, or take the
 * database along. Each version is judged once, since time alone must not turn a loss into a delete. What was read
 * from the gateway's catalogues is judged only once the cluster has listed it: a site that is back from a snapshot never did.
 */
final class LossDetector {
    private final IndexDatabase sql;
    private final ClusterAccess site;
    private final SettingsCopier settings;
    private final Timestamp now;
    private final InstantSource clock;
    private final Duration reclaimAge;
    private final Timestamp lastLook;
    private final boolean hasVerdicts;
    private final boolean hasUnseen;

    /** The last pass that looked at everything began at {@code lastLook}. */
    LossDetector(
            IndexDatabase sql,
            ClusterAccess site,
            SettingsCopier settings,
            InstantSource clock,
            Duration reclaimAge,
            Timestamp lastLook)
            throws IOException {
        this.sql = sql;
        this.site = site;
        this.settings = settings;
        this.now = Timestamp.of(clock.instant());
        this.clock = clock;
        this.reclaimAge = reclaimAge;
        this.lastLook = lastLook;
        sql.run("CREATE TABLE IF NOT EXISTS sightings (container BLOB, name BLOB, at INTEGER,"
                + " PRIMARY KEY (container, name))");
        sql.run("CREATE TABLE IF NOT EXISTS verdicts (container BLOB, name BLOB, version BLOB, deleted INTEGER,"
                + " PRIMARY KEY (container, name))");
        for (String table : List.of("sightings", "verdicts", "unseen")) {
            sql.run("DELETE FROM " + table + " AS note WHERE length(name) > 0 AND NOT EXISTS"
                    + " (SELECT 1 FROM objects WHERE container = note.container AND name = note.name)");
        }
        sql.run("DELETE FROM sightings WHERE length(name) = 0 AND container NOT IN (SELECT path FROM settings)");
        hasVerdicts = sql.first(_ -> true, "SELECT 1 FROM verdicts").isPresent();
        hasUnseen = sql.first(_ -> true, "SELECT 1 FROM unseen WHERE length(name) > 0")
                .isPresent();
    }

    /** The cluster lists this object. A restored one is older than its container, so its own time does not show that. */
    void listed(StoredObject known) throws IOException {
        if (hasVerdicts) {
            sql.run("DELETE FROM verdicts WHERE container = ? AND name = ?", known.getContainer(), known.getName());
        }
        if (hasUnseen) {
            markSeen(known.getContainer(), known.getName());
        }
        Timestamp madeAt = settings.current(known.getContainer()).createdAt();
        if (madeAt.isAfter(Timestamp.parse(known.getDataAt()))) {
            sql.run(
                    "INSERT INTO sightings VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET at = excluded.at WHERE at <= ?",
                    known.getContainer(),
                    known.getName(),
                    now.ticks(),
                    madeAt.ticks());
        }
    }

    /** The delete may have to wait for its group for longer than the tombstone stays. */
    void tombstoneSeen(StoredObject known) throws IOException {
        record(known, true);
    }

    /** For an object of which its nodes know nothing. */
    boolean wasDeleted(StoredObject known) throws IOException {
        Optional<Boolean> verdict = sql.first(
                row -> row.getBoolean(1),
                "SELECT deleted FROM verdicts WHERE container = ? AND name = ? AND version = ?",
                known.getContainer(),
                known.getName(),
                known.getChangedAt());
        if (verdict.isPresent()) {
            return verdict.get();
        }
        Timestamp listedAt = lastSighting(known.getContainer(), known.getName(), known.getDataAt());
        boolean deleted = !isUnseen(known.getContainer(), known.getName())
                && (settings.current(known.getContainer()).exists()
                        ? hasLeft(known.getContainer(), known.getName(), listedAt)
                        : hasLeftAccount(known.getContainer(), listedAt));
        record(known, deleted);
        return deleted;
    }

    /** A container's own sighting has an empty name. */
    void containerExists(String container) throws IOException {
        sql.run("REPLACE INTO sightings VALUES (?, x'', ?)", container, now.ticks());
        markSeen(container, "");
    }

    /** For a container that does not exist now. */
    boolean wasDeleted(Settings known) throws IOException {
        return !isUnseen(known.getPath(), "")
                && hasLeftAccount(known.getPath(), lastSighting(known.getPath(), "", known.getSeenAt()));
    }

    private void markSeen(String container, String name) throws IOException {
        sql.run("DELETE FROM unseen WHERE container = ? AND name = ?", container, name);
    }

    private boolean isUnseen(String container, String name) throws IOException {
        return sql.first(_ -> true, "SELECT 1 FROM unseen WHERE container = ? AND name = ?", container, name)
                .isPresent();
    }

    private Timestamp lastSighting(String container, String name, String atLeast) throws IOException {
        long ticks = sql.first(
                        row -> row.getLong(1),
                        "SELECT at FROM sightings WHERE container = ? AND name = ?",
                        container,
                        name)
                .orElse(0L);
        return Timestamp.max(new Timestamp(ticks, 0), Timestamp.parse(atLeast));
    }

    private boolean hasLeftAccount(String container, Timestamp listedAt) throws IOException {
        String account = ClusterAccess.accountOf(container);
        return hasLeft(account, container.substring(account.length() + 1), listedAt);
    }

    private boolean hasLeft(String parent, String name, Timestamp listedAt) throws IOException {
        // A tombstone can go in the course of a long pass.
        Timestamp reclaimedBefore = SyncConf.ago(clock.instant(), reclaimAge);
        return reclaimedBefore.isAfter(Timestamp.max(lastLook, listedAt)) && site.hasUnlisted(parent, name, listedAt);
    }

    private void record(StoredObject known, boolean deleted) throws IOException {
        sql.run(
                "REPLACE INTO verdicts VALUES (?, ?, ?, ?)",
                known.getContainer(),
                known.getName(),
                known.getChangedAt(),
                deleted);
    }
}
