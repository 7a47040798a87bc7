package org.needletail.lifecycle.expiry;

import java.math.BigInteger;
import java.time.Instant;
import java.util.Optional;
import org.needletail.common.Md5;
import org.needletail.common.ObjectName;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;

/**
 * One entry of the queue.
 *
 * @param unconditional whether the object is to go whatever its {@code X-Delete-At}, as Swift's deferred deletes ask
 */
record Task(ObjectName entry, Timestamp due, ObjectName target, boolean unconditional) {
    /** From a row that is named {@code TIME-account/container/object}. */
    static Optional<Task> parse(ObjectName entry, String contentType) {
        String[] parts = entry.object().split("-", 2);
        return Timestamp.tryParse(parts[0])
                .flatMap(due -> ObjectName.parse(parts.length == 2 ? "/" + parts[1] : "")
                        .map(target -> new Task(entry, due, target, contentType.equals("application/async-deleted"))));
    }

    /** Which of several expirers is to see to it. Swift's agree, so that both kinds can share one queue. */
    int share(int expirers) {
        byte[] hash = Md5.start().digest(Text.encode(entry.container() + "/" + entry.object()));
        return new BigInteger(1, hash).mod(BigInteger.valueOf(expirers)).intValue();
    }

    /**
     * Whether the entry has served, given the answer to the delete. A 409 tells of something newer, and a 403 of protection. After a 404 or a
     * 412 the object may yet turn up on a node that was away, until tombstones are reclaimed.
     */
    boolean isSettledBy(int status, Instant reclaimedBefore) {
        boolean notSeen = status == 404 || status == 412;
        return status / 100 == 2
                || status == 409
                || status == 403
                || (unconditional && status == 404)
                || (notSeen && due.toInstant().isBefore(reclaimedBefore));
    }
}
