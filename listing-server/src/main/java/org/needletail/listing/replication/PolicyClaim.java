package org.needletail.listing.replication;

import java.util.OptionalLong;
import org.needletail.common.Timestamp;
import org.needletail.listing.database.DatabaseSummary;
import org.needletail.listing.rows.Lifetime;

/** A container replica's case for its storage policy. Two replicas that differ must pick the same winner as Swift. */
record PolicyClaim(int policy, Lifetime lifetime, Timestamp statusChangedAt, long objects) {
    static PolicyClaim of(DatabaseSummary summary) {
        return new PolicyClaim(summary.policy(), summary.lifetime(), summary.statusChangedAt(), summary.count());
    }

    /** A creation that failed must not win over one that a quorum took, and that has been written to. */
    boolean yieldsTo(PolicyClaim other, OptionalLong agreed) {
        if (agreed.isEmpty()
                || isDeleted()
                || other.isDeleted()
                || (agreed.getAsLong() != policy && agreed.getAsLong() != other.policy)) {
            return yieldsTo(other);
        }
        return (objects > 0) == (other.objects > 0) ? agreed.getAsLong() == other.policy : other.objects > 0;
    }

    /** The first creation after the last delete decides. Between two deleted replicas, the later change does. */
    boolean yieldsTo(PolicyClaim other) {
        if (policy == other.policy) {
            return false;
        }
        if (isDeleted() || other.isDeleted()) {
            return isDeleted() && (!other.isDeleted() || other.statusChangedAt.isAfter(statusChangedAt));
        }
        if (isRecreated() != other.isRecreated()) {
            return other.isRecreated();
        }
        if (isRecreated() && (other.outlived(this) || outlived(other))) {
            return other.outlived(this);
        }
        return statusChangedAt.isAfter(other.statusChangedAt);
    }

    /** Whether this replica saw a delete that came after the other's last PUT. */
    private boolean outlived(PolicyClaim other) {
        return lifetime.deletedAt().isAfter(other.lifetime.putAt());
    }

    private boolean isDeleted() {
        return lifetime.endsInDelete() && objects == 0;
    }

    private boolean isRecreated() {
        return lifetime.putAt().isAfter(lifetime.deletedAt())
                && lifetime.deletedAt().isAfter(Timestamp.ZERO);
    }
}
