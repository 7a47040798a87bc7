package org.needletail.gateway.restore;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;
import org.needletail.gateway.chunk.ChunkName;
import org.needletail.gateway.client.GatewayReader;
import org.needletail.gateway.messages.StoredObject;
import org.needletail.node.tasks.TaskGroup;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.Buffers;

/** An object's bytes, from blocks that are fetched and verified a few ahead. */
final class BlockStream implements Body {
    private static final int AHEAD = 2;
    private static final int PIECE = 256 << 10;

    private final GatewayReader gateway;
    private final StoredObject object;
    private final RestoreProgress progress;
    private final TaskGroup threads = new TaskGroup(AHEAD + 1);
    private final Deque<Future<ByteBuffer>> fetching = new ArrayDeque<>();
    private ByteBuffer current = ByteBuffer.allocate(0);
    private long asked;

    BlockStream(GatewayReader gateway, StoredObject object, RestoreProgress progress) {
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
            current = TaskGroup.resultOf(fetching.remove());
            progress.fetched(current.remaining());
        }
        int length = Math.min(PIECE, current.remaining());
        ByteBuf piece = Buffers.allocate(length).writeBytes(current.slice(current.position(), length));
        current.position(current.position() + length);
        return piece;
    }

    @Override
    public void close() {
        threads.close();
    }
}
