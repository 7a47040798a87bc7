package org.needletail.transport;

import io.netty.buffer.ByteBuf;
import io.netty.util.ReferenceCountUtil;
import java.io.EOFException;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Queue;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.needletail.common.threads.CoarseTimer;

/** One direction of a call within the process. As on a connection, about one window of bytes may wait. */
final class Pipe {
    /** Ends a body. */
    static final Object END = new Object();

    private static final int PIECE_OVERHEAD = 128;

    private final Queue<Object> items = new ArrayDeque<>(4);
    private int waitingBytes;
    private boolean isEnded;
    private boolean isAbandoned;
    private @Nullable Thread reader;
    private @Nullable Thread writer;

    /** Takes over the buffers among them. False if nobody reads any more. */
    boolean put(Duration timeout, Object... more) throws IOException {
        try {
            if (!hasRoom() && !CoarseTimer.parkUntil(this::hasRoom, System.nanoTime() + timeout.toNanos())) {
                throw new SocketTimeoutException("the peer took nothing for " + timeout.toMillis() + " ms");
            }
        } catch (IOException e) {
            Arrays.stream(more).forEach(ReferenceCountUtil::release);
            throw e;
        }
        Thread toWake;
        boolean isOpen;
        synchronized (this) {
            isOpen = !isAbandoned && !isEnded;
            for (Object item : more) {
                if (isOpen) {
                    items.add(item);
                    waitingBytes += weight(item);
                } else {
                    ReferenceCountUtil.release(item);
                }
            }
            toWake = reader;
            reader = null;
        }
        LockSupport.unpark(toWake);
        return isOpen;
    }

    private synchronized boolean hasRoom() {
        boolean hasRoom = waitingBytes <= Wire.WINDOW || isAbandoned || isEnded;
        writer = hasRoom ? null : Thread.currentThread();
        return hasRoom;
    }

    Object take(Duration timeout) throws IOException {
        if (!hasItem() && !CoarseTimer.parkUntil(this::hasItem, System.nanoTime() + timeout.toNanos())) {
            throw new SocketTimeoutException("nothing arrived for " + timeout.toMillis() + " ms");
        }
        Object item;
        Thread toWake;
        synchronized (this) {
            item = items.poll();
            if (item == null) {
                throw new EOFException("the call was broken off");
            }
            waitingBytes -= weight(item);
            toWake = writer;
            writer = null;
        }
        LockSupport.unpark(toWake);
        return item;
    }

    private synchronized boolean hasItem() {
        boolean hasItem = !items.isEmpty() || isAbandoned || isEnded;
        reader = hasItem ? null : Thread.currentThread();
        return hasItem;
    }

    /** The next piece of a body; null at its end. */
    @Nullable
    ByteBuf takePiece(Duration timeout) throws IOException {
        while (take(timeout) instanceof ByteBuf piece) {
            if (piece.isReadable()) {
                return piece;
            }
            piece.release();
        }
        return null;
    }

    /** Nothing more will come. What waits can still be taken. */
    synchronized void end() {
        isEnded = true;
        wakeBoth();
    }

    /** Nothing more will be taken. */
    synchronized void abandon() {
        isAbandoned = true;
        items.forEach(ReferenceCountUtil::release);
        items.clear();
        wakeBoth();
    }

    private void wakeBoth() {
        LockSupport.unpark(reader);
        LockSupport.unpark(writer);
    }

    private static int weight(Object item) {
        return item instanceof ByteBuf piece ? piece.readableBytes() + PIECE_OVERHEAD : 0;
    }
}
