package org.needletail.object.ssync;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.time.Duration;
import java.util.Optional;
import org.needletail.common.conf.Policy;
import org.needletail.common.conf.Section;
import org.needletail.diskfile.ObjectFile;
import org.needletail.diskfile.Partition;
import org.needletail.node.disk.DiskUnavailableException;
import org.needletail.node.server.Backend;
import org.needletail.node.server.NodePath;
import org.needletail.object.store.ObjectStore;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;

/** Answers SSYNC, with the partition locked for as long as the conversation lasts. */
public final class SsyncReceiver implements Handler {
    private static final Duration LOCK_POLL = Duration.ofMillis(20);

    private final ObjectStore store;
    private final Handler objects;
    private final Duration lockTimeout;

    /** The updates are passed to {@code objects}, like any other request. */
    public SsyncReceiver(ObjectStore store, Handler objects, Section conf) {
        this.store = store;
        this.objects = objects;
        this.lockTimeout = conf.seconds("replication_lock_timeout", 15);
    }

    @Override
    public Response handle(Request request) throws IOException {
        Partition partition = store.partition(NodePath.parse(request.path(), 0, 0), request);
        int index = indexOf(request, partition.policy());
        Closeable lock = lock(partition);
        Body answers = new SsyncSession(request, partition, index, objects)
                .onClose(() -> partition.disk().close(lock));
        return new Response(
                200, new Headers().set(Ssync.ACCEPTS_UNCOMMITTED, "True").set(Ssync.PLAIN_HEADERS, "yes"), answers);
    }

    private static int indexOf(Request request, Policy policy) {
        if (!policy.isErasureCoded()
                || request.headers().get(Backend.SSYNC_FRAGMENT_INDEX, "").isEmpty()) {
            return ObjectFile.NO_INDEX;
        }
        long index = request.headers().number(Backend.SSYNC_FRAGMENT_INDEX).orElse(-1);
        if (index < 0 || index > ObjectFile.MAX_INDEX) {
            throw new HttpError(400, "Invalid " + Backend.SSYNC_FRAGMENT_INDEX);
        }
        return (int) index;
    }

    private static Optional<Closeable> tryLock(Partition partition) throws IOException {
        try {
            return partition.disk().call(partition::tryLockForRepair);
        } catch (FileSystemException fullOrReadOnly) {
            throw new DiskUnavailableException("cannot lock " + partition + ": " + fullOrReadOnly, fullOrReadOnly);
        }
    }

    private Closeable lock(Partition partition) throws IOException {
        long deadline = System.nanoTime() + lockTimeout.toNanos();
        do {
            Optional<Closeable> lock = tryLock(partition);
            if (lock.isPresent()) {
                return lock.get();
            }
            Ssync.pause(LOCK_POLL);
        } while (System.nanoTime() - deadline < 0);
        throw new HttpError(503, "Another node is repairing this partition.");
    }
}
