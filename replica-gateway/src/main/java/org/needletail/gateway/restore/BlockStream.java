package org.needletail.gateway.restore;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;
import org.needletail.gateway.catalogue.Tasks;
import org.needletail.gateway.chunk.ChunkName;
import org.needletail.gateway.client.Remote;
import org.needletail.gateway.messages.StoredObject;
import org.needletail.transport.Body;
import org.needletail.transport.Buffers;
import org.needletail.transport.HttpError;

/** An object's bytes, from blocks that are fetched and verified a few ahead. */
final class BlockStream implements Body {
    private static final int AHEAD = 2;
    private static final int PIECE = 256 << 10;

    private final Remote gateway;
    private final StoredObject object;
    private final Progress progress;
    private final ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor();
    private final Deque<Future<ByteBuffer>> fetching = new ArrayDeque<>();
    private ByteBuffer current = ByteBuffer.allocate(0);
    private long asked;
    private volatile @Nullable IOException failure;

    BlockStream(Remote gateway, StoredObject object, Progress progress) {
        this.gateway = gateway;
        this.object = object;
        this.progress = progress;
    }

    @Override
    public @Nullable ByteBuf read() throws IOException {
        if (!current.hasRemaining()) {
            while (fetching.size() <= AHEAD && asked * object.getBlockSize() < object.getSize()) {
                ChunkName name = gateway.key().block(object, asked++);
                fetching.add(threads.submit(() -> gateway.open(name).bytes()));
            }
            if (fetching.isEmpty()) {
                return null;
            }
            try {
                current = Tasks.resultOf(fetching.remove());
            } catch (IOException e) {
                failure = e;
                // To the cluster this is an upload that broke off, and no fault of its own.
                throw new HttpError(499);
            }
            progress.fetched(current.remaining());
        }
        int length = Math.min(PIECE, current.remaining());
        ByteBuf piece = Buffers.allocate(length).writeBytes(current.slice(current.position(), length));
        current.position(current.position() + length);
        return piece;
    }

    /** Why the bytes ended early, if they did. */
    @Nullable
    IOException failure() {
        return failure;
    }

    @Override
    public void close() {
        threads.shutdownNow();
    }
}
