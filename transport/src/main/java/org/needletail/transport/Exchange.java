package org.needletail.transport;

import io.netty.buffer.ByteBuf;
import java.io.IOException;

/** One request and its answers, step by step, for conversations that go back and forth. Any failure ends it. */
public sealed interface Exchange extends AutoCloseable permits SocketExchange, LocalExchange {
    /** Takes over the bytes, and sends them as part of the body. After {@link #endBody} they start a second one. */
    void write(ByteBuf bytes) throws IOException;

    /** Takes over the bytes, and sends them as the last of the body. */
    void endBody(ByteBuf last) throws IOException;

    /** The latest answer. If it is final, closing it closes this exchange. */
    Response answer();

    /** Waits for the next answer: {@code 100 Continue}, or the final one. */
    Response awaitAnswer() throws IOException;

    /** Breaks it off, unless it has ended. Unlike {@link #close}, any thread may call this. */
    void abort();

    @Override
    void close();
}
