package org.needletail.proxy.users;

import java.util.List;
import org.needletail.proxy.pipeline.KeyLimits;

/** A user, whose id is {@code ACCOUNT:NAME}. */
public record StoredUser(String id, Role role, boolean disabled, List<StoredKey> keys) {
    /** What a user may do without a grant. */
    public enum Role {
        MEMBER,
        OWNER,
        ADMIN
    }

    public String account() {
        return id.substring(0, id.indexOf(':'));
    }

    public StoredUser withKeys(List<StoredKey> others) {
        return new StoredUser(id, role, disabled, others);
    }

    /** Whether the cluster can be administered through this user, now and later. */
    public boolean keepsAdminAccess() {
        return role == Role.ADMIN
                && !disabled
                && keys.stream()
                        .anyMatch(key -> key.expires() == null && key.limits().equals(KeyLimits.NONE));
    }
}
