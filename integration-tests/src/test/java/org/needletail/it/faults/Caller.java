package org.needletail.it.faults;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import org.needletail.it.faults.check.History;
import org.needletail.it.faults.check.Read;
import org.needletail.it.faults.check.Span;
import org.needletail.it.faults.check.Write;
import org.needletail.testkit.Client;
import org.needletail.transport.Exchange;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Response;

/**
 * A client of one proxy, which adds each write and read to the history.
 *
 * @param clock the cluster's true time
 * @param skew how far ahead of that the proxy's clock is
 */
public record Caller(Client client, History history, InstantSource clock, Duration skew) {
    private static final String TAG = "X-Object-Meta-Write";

    public void createContainers() {
        Blueprint.CONTAINERS.forEach(
                name -> client.put(name, new byte[0], "X-Storage-Policy", name).expect(201));
    }

    public void perform(Operation operation) {
        switch (operation.kind()) {
            case PUT, ABANDONED_PUT -> write(operation, Write.Method.PUT);
            case POST -> write(operation, Write.Method.POST);
            case DELETE -> write(operation, Write.Method.DELETE);
            case GET -> history.add(read(operation.name(), operation.amount(), Read.Promise.INTEGRITY));
        }
    }

    private void write(Operation operation, Write.Method method) {
        Instant began = clock.instant();
        Operation.Lifepoints lifepoints = operation.lifepoints();
        boolean put = method == Write.Method.PUT;
        byte[] body = put ? Write.bodyOf(operation.id(), operation.amount()) : null;
        String[] headers = Client.flatten(new Headers()
                .set(TAG, operation.id())
                .set(Http.CONTENT_TYPE, put ? Write.typeOf(operation.id()) : null)
                .set(Http.CONTENT_LENGTH, operation.amount())
                .set("Lifepoint", lifepoints == null ? null : lifepoints.header(began)));
        int status = operation.kind() == Operation.Kind.ABANDONED_PUT
                ? abandon(operation.name(), body, headers)
                : send(method, operation.name(), body, headers);
        history.add(new Write(
                operation.id(),
                operation.name(),
                method,
                operation.amount(),
                lifepoints == null ? null : lifepoints.life(began),
                since(began),
                status));
    }

    private int send(Write.Method method, String name, byte[] body, String[] headers) {
        try {
            return client.call(method.name(), name, body, headers).status();
        } catch (UncheckedIOException broken) {
            return Write.NO_ANSWER;
        }
    }

    private int abandon(String name, byte[] body, String[] headers) {
        try (Exchange exchange = client.start("PUT", name, headers)) {
            exchange.write(Unpooled.wrappedBuffer(body, 0, body.length - 1));
        } catch (IOException broken) {
            // Then even less of the body was sent.
        }
        return Write.ABANDONED;
    }

    /** It is not added to the history. Before repair, only {@code X-Newest} is sure to look on the handoffs. */
    Read read(String name, int offset, Read.Promise promise) {
        Instant began = clock.instant();
        var asked = new Headers()
                .set(Http.RANGE, offset == 0 ? null : "bytes=" + offset + "-")
                .set("X-Newest", promise == Read.Promise.DURABILITY ? "true" : null);
        int status = Write.NO_ANSWER;
        var headers = new Headers();
        var bytes = new ByteArrayOutputStream();
        boolean whole = true;
        try (Response response = client.open("GET", name, null, Client.flatten(asked))) {
            status = response.status();
            headers = response.headers();
            for (ByteBuf piece = response.body().read();
                    piece != null;
                    piece = response.body().read()) {
                piece.readBytes(bytes, piece.readableBytes()).release();
            }
        } catch (IOException broken) {
            whole = false;
        }
        return new Read(
                name,
                promise,
                since(began),
                status,
                headers.get(Http.CONTENT_TYPE),
                headers.get(TAG),
                Http.unquoteEtag(headers.get(Http.ETAG, "")),
                status == 206 ? offset : 0,
                ByteBuffer.wrap(bytes.toByteArray()),
                whole);
    }

    private Span since(Instant began) {
        return new Span(began, clock.instant(), skew);
    }
}
