package org.needletail.lifecycle.reconciler;

import java.util.Optional;
import org.needletail.cluster.layer.ListingEntry;
import org.needletail.cluster.queue.MisplacedObject;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.TimestampChain;
import org.needletail.lifepoints.Offsets;

/**
 * One row of the queue.
 *
 * @param writtenAt the time of the misplaced data or tombstone
 * @param queuedAs the row's own time
 */
record QueueEntry(ObjectName row, MisplacedObject object, Timestamp writtenAt, Timestamp queuedAs) {
    /** Empty for a row that is no entry. */
    static Optional<QueueEntry> parse(String container, ListingEntry listed) {
        String name = listed.name();
        try {
            Timestamp writtenAt = TimestampChain.decode(listed.etag()).getFirst();

            return MisplacedObject.parse(name, listed.contentType())
                    .map(object -> new QueueEntry(
                            new ObjectName(MisplacedObject.ACCOUNT, container, name),
                            object,
                            writtenAt,
                            Timestamp.max(listed.lastModified(), writtenAt)));
        } catch (IllegalArgumentException notATime) {
            return Optional.empty();
        }
    }

    /** Such a tombstone is the cluster's own, and ends only the copy that it lies on. */
    boolean isRelease() {
        return object.deleted() && Offsets.releases(writtenAt);
    }

    /** For the tombstone over the misplaced copy. Offsets put all of these before any later write of a client's. */
    Timestamp clearAt() {
        return after(writtenAt, 1);
    }

    /** For the entry's removal. That tombstone is itself a misplaced row, and this keeps it from being queued. */
    Timestamp doneAt() {
        return after(queuedAs, 2);
    }

    /** For the copy or tombstone in the right policy, which must also outlast an earlier move in the other direction. */
    Timestamp moveAt(Timestamp lastChange) {
        return after(Timestamp.max(lastChange, writtenAt), 3);
    }

    private static Timestamp after(Timestamp time, int steps) {
        return new Timestamp(time.ticks(), time.offset() + steps);
    }
}
