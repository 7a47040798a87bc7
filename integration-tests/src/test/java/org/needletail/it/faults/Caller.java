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
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.needletail.common.Json;
import org.needletail.common.Md5;
import org.needletail.it.faults.check.History;
import org.needletail.it.faults.check.Listed;
import org.needletail.it.faults.check.Read;
import org.needletail.it.faults.check.Span;
import org.needletail.it.faults.check.Write;
import org.needletail.it.fixture.SignedClient;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.Reply;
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
    private static final Duration FOR_EVER = Duration.ofDays(1000);
    static final String TAG = "X-Object-Meta-Write";

    public void createContainers() {
        Blueprint.CONTAINERS.forEach(
                name -> client.put(name, new byte[0], "X-Storage-Policy", name).expect(201));
        if (history.isStrong()) {
            Blueprint.FEATURES.forEach(name -> client.put(
                            name,
                            new byte[0],
                            "X-Storage-Policy",
                            name.equals("s3-plain") ? "ec42" : "rep3",
                            "X-Versions-Enabled",
                            Boolean.toString(name.endsWith("versioned")))
                    .expect(201));
        }
    }

    public SignedClient s3() {
        return new SignedClient(client, InstantSource.offset(clock, skew), "test:tester", "only-for-faults");
    }

    public void perform(Operation operation) {
        switch (operation.kind()) {
            case PUT, ABANDONED_PUT -> write(operation, Write.Method.PUT, null);
            case POST -> write(operation, Write.Method.POST, null);
            case DELETE -> write(operation, Write.Method.DELETE, null);
            case SWAP -> swap(operation, Write.Method.PUT);
            case SWAP_DELETE -> swap(operation, Write.Method.DELETE);
            case GET -> history.add(read(operation.name(), operation.amount(), Read.Promise.INTEGRITY));
        }
        if (history.isStrong()) {
            history.add(read(operation.name(), 0, Read.Promise.INTEGRITY));
            list(operation.name());
        }
    }

    private void list(String name) {
        Instant began = clock.instant();
        String[] parts = name.split("/", 2);
        try {
            Reply page = client.get(parts[0] + "?format=json");
            if (page.status() == 200) {
                history.add(new Listed(
                        name,
                        since(began),
                        page.json()
                                .valueStream()
                                .filter(row -> row.path("name").asText().equals(parts[1]))
                                .map(row -> row.path("content_type").asText())
                                .findAny()
                                .orElse(null)));
            }
        } catch (UncheckedIOException broken) {
            // It has told nothing.
        }
    }

    private void swap(Operation operation, Write.Method method) {
        Read before = read(operation.name(), 0, Read.Promise.INTEGRITY);
        history.add(before);
        if (before.status() == 200) {
            write(operation, method, before.etag());
        } else if (method == Write.Method.PUT) {
            write(operation, method, Write.IF_ABSENT);
        }
    }

    private void write(Operation operation, Write.Method method, String condition) {
        Instant began = clock.instant();
        Operation.Lifepoints lifepoints = operation.lifepoints();
        boolean put = method == Write.Method.PUT;
        byte[] body = put ? Write.bodyOf(operation.id(), operation.amount()) : null;
        Headers asked = new Headers()
                .set(TAG, operation.id())
                .set(
                        Write.IF_ABSENT.equals(condition) ? Http.IF_NONE_MATCH : Http.IF_MATCH,
                        Write.IF_ABSENT.equals(condition)
                                ? "*"
                                : condition == null ? null : history.shownEtag(condition))
                .set(Http.CONTENT_TYPE, put ? Write.typeOf(operation.id()) : null)
                .set(Http.CONTENT_LENGTH, operation.amount())
                .set("Lifepoint", lifepoints == null ? null : lifepoints.header(began));
        String[] headers = Client.flatten(asked);
        int status = S3Writer.writesTo(operation.name())
                ? new S3Writer(s3(), history).write(operation, body, asked)
                : operation.kind() == Operation.Kind.ABANDONED_PUT
                        ? abandon(operation.name(), body, headers)
                        : put && operation.isLarge()
                                ? putLarge(operation, body, asked)
                                : send(method, operation.name(), body, headers);
        history.add(new Write(
                operation.id(),
                operation.name(),
                method,
                operation.amount(),
                lifepoints == null ? null : lifepoints.life(began),
                isOpen(status) ? new Span(began, began.plus(FOR_EVER), Duration.ZERO) : since(began),
                status,
                condition));
    }

    /** With strong consistency, the timestamp of a write that failed may lie past those of later writes. */
    private boolean isOpen(int status) {
        return history.isStrong() && (status == Write.NO_ANSWER || status >= 500);
    }

    private int send(Write.Method method, String name, byte[] body, String[] headers) {
        try {
            return client.call(method.name(), name, body, headers).status();
        } catch (UncheckedIOException broken) {
            return Write.NO_ANSWER;
        }
    }

    /** Two segments, and then the manifest. */
    private int putLarge(Operation operation, byte[] body, Headers headers) {
        String prefix = operation.name() + "-" + operation.id() + "/";
        List<byte[]> parts =
                List.of(Arrays.copyOf(body, body.length / 2), Arrays.copyOfRange(body, body.length / 2, body.length));
        for (int i = 0; i < parts.size(); i++) {
            if (send(Write.Method.PUT, prefix + i, parts.get(i), new String[0]) != 201) {
                return Write.ABANDONED;
            }
        }
        history.alias(Md5.hex(body), Md5.hex(Data.bytes(Md5.hex(parts.getFirst()) + Md5.hex(parts.getLast()))));
        headers.remove(Http.CONTENT_LENGTH);
        return operation.name().startsWith("dlo/")
                ? send(
                        Write.Method.PUT,
                        operation.name(),
                        new byte[0],
                        Client.flatten(headers.set("X-Object-Manifest", prefix)))
                : send(
                        Write.Method.PUT,
                        operation.name() + "?multipart-manifest=put",
                        Json.write(List.of(Map.of("path", prefix + 0), Map.of("path", prefix + 1))),
                        Client.flatten(headers));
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
        try (Response response = S3Writer.writesTo(name) && promise == Read.Promise.INTEGRITY
                ? s3().open(name)
                : client.open("GET", name, null, Client.flatten(asked))) {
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
                headers.get(headers.has(TAG) ? TAG : S3Writer.TAG),
                history.md5Of(Http.unquoteEtag(headers.get(Http.ETAG, ""))),
                status == 206 ? offset : 0,
                ByteBuffer.wrap(bytes.toByteArray()),
                whole);
    }

    private Span since(Instant began) {
        return new Span(began, clock.instant(), history.isStrong() ? Duration.ZERO : skew);
    }
}
