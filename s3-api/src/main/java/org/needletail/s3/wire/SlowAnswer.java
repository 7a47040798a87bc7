package org.needletail.s3.wire;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;
import org.needletail.common.Transaction;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;

/** For work that can outlast a client's patience. As AWS does, it then answers 200 and sends spaces until the document, or an error, follows. */
public final class SlowAnswer implements Body {
    private static final int BEAT_SECONDS = 10;

    private final Future<Response> work;
    private final String requestId;
    private boolean begun;
    private boolean ended;

    private SlowAnswer(Future<Response> work, String requestId) {
        this.work = work;
        this.requestId = requestId;
    }

    /** The work must be done with the request's body, and give an XML document. It runs to its end whatever the client does. */
    public static Response to(S3Request request, Callable<Response> work) throws InterruptedIOException {
        var task = new FutureTask<>(work);
        Transaction.fork(task);
        var slow = new SlowAnswer(task, request.id());
        Response quick = slow.await();
        return quick != null
                ? quick
                : new Response(200, new Headers().set(Http.CONTENT_TYPE, XmlWriter.CONTENT_TYPE), slow);
    }

    private @Nullable Response await() throws InterruptedIOException {
        try {
            return work.get(BEAT_SECONDS, TimeUnit.SECONDS);
        } catch (TimeoutException notYet) {
            return null;
        } catch (ExecutionException e) {
            return S3Error.of(requireNonNull(e.getCause())).toResponse(requestId);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        }
    }

    @Override
    public @Nullable ByteBuf read() throws IOException {
        if (ended) {
            return null;
        }
        if (!begun) {
            begun = true;
            return Unpooled.wrappedBuffer(Text.encode(XmlWriter.DECLARATION));
        }
        Response done = await();
        ended = done != null;
        return done == null
                ? Unpooled.wrappedBuffer(new byte[] {' '})
                : Unpooled.wrappedBuffer(done.body().readAll(Integer.MAX_VALUE))
                        .skipBytes(XmlWriter.DECLARATION.length());
    }

    @Override
    public void close() {
        // The work's answer is in memory.
    }
}
