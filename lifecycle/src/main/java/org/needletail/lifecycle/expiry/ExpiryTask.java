package org.needletail.lifecycle.expiry;

import java.math.BigInteger;
import java.time.Instant;
import java.util.Optional;
import org.needletail.cluster.layer.StoreException;
import org.needletail.common.Md5;
import org.needletail.common.ObjectName;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;

/**
 * One entry of the queue.
 *
 * @param unconditional whether the object is to go whatever its {@code X-Delete-At}, as Swift's deferred deletes ask
 */
record ExpiryTask(ObjectName entry, Timestamp due, ObjectName target, boolean unconditional) {
    /** From a row that is named {@code TIME-account/container/object}. */
    static Optional<ExpiryTask> parse(ObjectName entry, String contentType) {
        String[] parts = entry.object().split("-", 2);
        return Timestamp.tryParse(parts[0])
                .flatMap(due -> ObjectName.parse(parts.length == 2 ? "/" + parts[1] : "")
                        .map(target ->
                                new ExpiryTask(entry, due, target, contentType.equals("application/async-deleted"))));
    }

    /** Which of several expirers is to see to it. Swift's agree, so that both kinds can share one queue. */
    int share(int expirers) {
        byte[] hash = Md5.start().digest(Text.encode(entry.container() + "/" + entry.object()));
        return new BigInteger(1, hash).mod(BigInteger.valueOf(expirers)).intValue();
    }

    /**
     * Whether the entry has served, though the delete was refused. An object that is missing, or has another expiry, may yet
     * turn up on a node that was away, until tombstones are reclaimed.
     */
    boolean isSettledBy(StoreException refusal, Instant reclaimedBefore) {
        return switch (refusal) {
            case StoreException.Conflict _, StoreException.Protected _ -> true;
            case StoreException.NotFound _ -> unconditional || due.toInstant().isBefore(reclaimedBefore);
            case StoreException.PreconditionFailed _ -> due.toInstant().isBefore(reclaimedBefore);
            default -> false;
        };
    }
}
