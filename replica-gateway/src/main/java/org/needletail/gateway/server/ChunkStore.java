package org.needletail.gateway.server;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.protobuf.ByteString;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Stream;
import org.needletail.gateway.chunk.ChunkName;
import org.needletail.gateway.messages.ControlReply;
import org.needletail.gateway.messages.ControlRequest;
import org.needletail.gateway.messages.Operation;
import org.needletail.gateway.pipe.Message;
import org.needletail.gateway.pipe.Method;
import org.needletail.gateway.workers.Supervisor;
import org.needletail.gateway.workers.WorkerGeneration;
import org.needletail.transport.HttpError;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes each request through the driver's methods and the cache. */
final class ChunkStore {
    private static final Logger LOG = LoggerFactory.getLogger(ChunkStore.class);
    private static final byte[] NOTHING = new byte[0];
    private static final int STRIPES = 4096;

    private final Supervisor supervisor;
    private final ChunkCache cache;

    /** One request at a time for a chunk: a miss is fetched once, and a slow read cannot cache what was just deleted. */
    private final List<ReentrantLock> locks =
            Stream.generate(ReentrantLock::new).limit(STRIPES).toList();

    ChunkStore(Supervisor supervisor, ChunkCache cache) {
        this.supervisor = supervisor;
        this.cache = cache;
    }

    private Lock lockOf(String id) {
        return locks.get(Math.floorMod(id.hashCode(), STRIPES));
    }

    /**
     * With {@code anew}, what the storage has now takes the place of what is cached. Without {@code keep}, what has to be
     * fetched is not cached.
     */
    ServedChunk get(ChunkName name, boolean anew, boolean keep) throws IOException {
        ServedChunk cached = anew ? null : cache.open(name);
        if (cached != null) {
            return cached;
        }
        Lock lock = lockOf(name.id());
        lock.lock();
        try {
            cached = anew ? null : cache.open(name);
            return cached != null ? cached : fetch(name, keep);
        } finally {
            lock.unlock();
        }
    }

    private ServedChunk fetch(ChunkName name, boolean keep) throws IOException {
        Message answer;
        try (WorkerGeneration workers = supervisor.workers()) {
            answer = read(workers, name);
        }
        if (answer.is(Message.MISSING)) {
            cache.remove(name);
            throw new HttpError(404, "There is no such chunk.");
        }
        if (!answer.is(Message.OK)) {
            // Anyone may be asking, and the message may name the storage.
            LOG.error("The driver cannot read {}: {}", name, answer.text("message"));
            throw new HttpError(500, "The driver cannot read the chunk; the gateway's log says why.");
        }
        ServedChunk chunk = ServedChunk.inMemory(answer.bytes());
        if (keep) {
            cache.store(name, answer.bytes(), chunk.etag());
        } else {
            cache.remove(name);
        }
        return chunk;
    }

    /** For a request that has been admitted. */
    ControlReply perform(ControlRequest request, byte[] chunk) throws IOException {
        Lock lock = lockOf(request.getId());
        lock.lock();
        try (WorkerGeneration workers = supervisor.workers()) {
            ControlReply reply = request.getOperation() == Operation.RENAME
                    ? rename(workers, request)
                    : perform(workers, new ChunkName(request.getKind(), request.getId()), request, chunk);
            if (reply.getStatus() == ControlReply.Status.DRIVER_ERROR) {
                LOG.error(
                        "The driver failed to {} {}: {}", request.getOperation(), request.getId(), reply.getMessage());
            }
            return reply;
        } finally {
            lock.unlock();
        }
    }

    private ControlReply perform(WorkerGeneration workers, ChunkName name, ControlRequest request, byte[] chunk)
            throws IOException {
        if (request.getOperation() == Operation.READ) {
            Message answer = read(workers, name);
            return replyTo(answer).toBuilder()
                    .setChunk(ByteString.copyFrom(answer.bytes()))
                    .build();
        }
        if (request.getOperation() == Operation.DELETE) {
            Message answer = workers.call(Method.DELETE, new Message(fieldsOf(name), NOTHING));
            if (!answer.is(Message.ERROR)) {
                cache.remove(name);
            }
            return replyTo(answer);
        }
        if (request.getOperation() == Operation.CREATE) {
            Message present = read(workers, name);
            if (present.is(Message.ERROR)) {
                return replyTo(present);
            }
            if (present.is(Message.OK) && !Arrays.equals(present.bytes(), chunk)) {
                return ControlReply.newBuilder()
                        .setStatus(ControlReply.Status.TAKEN)
                        .setMessage("another chunk has this id")
                        .build();
            }
        }
        cache.remove(name);
        ObjectNode fields = fieldsOf(name);
        if (name.isBlock()) {
            fields.put("offset", request.getOffset()).put("length", request.getLength());
        }
        Message plain = transform(workers, Method.DESERIALIZE, fields, chunk);
        return replyTo(plain.is(Message.OK) ? workers.call(Method.WRITE, new Message(fields, plain.bytes())) : plain);
    }

    private static ControlReply rename(WorkerGeneration workers, ControlRequest request) throws IOException {
        ObjectNode paths =
                Message.newFields().put("old_path", request.getOldPath()).put("new_path", request.getNewPath());
        return replyTo(transform(workers, Method.RENAME, paths, NOTHING));
    }

    private static Message read(WorkerGeneration workers, ChunkName name) throws IOException {
        Message stored = workers.call(Method.READ, new Message(fieldsOf(name), NOTHING));
        return stored.is(Message.OK) ? transform(workers, Method.SERIALIZE, fieldsOf(name), stored.bytes()) : stored;
    }

    /** An optional method that the driver lacks succeeds, and leaves the bytes as they are. */
    private static Message transform(WorkerGeneration workers, Method method, JsonNode fields, byte[] bytes)
            throws IOException {
        return workers.offers(method)
                ? workers.call(method, new Message(fields, bytes))
                : new Message(Message.newFields().put("status", Message.OK), bytes);
    }

    private static ObjectNode fieldsOf(ChunkName name) {
        return Message.newFields().put("kind", name.kindWord()).put("id", name.id());
    }

    private static ControlReply replyTo(Message answer) {
        if (answer.is(Message.OK)) {
            return ControlReply.getDefaultInstance();
        }
        return answer.is(Message.MISSING)
                ? ControlReply.newBuilder()
                        .setStatus(ControlReply.Status.NOT_FOUND)
                        .setMessage("not found")
                        .build()
                : ControlReply.newBuilder()
                        .setStatus(ControlReply.Status.DRIVER_ERROR)
                        .setMessage(answer.text("message"))
                        .build();
    }
}
