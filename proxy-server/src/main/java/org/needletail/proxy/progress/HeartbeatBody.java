package org.needletail.proxy.progress;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.BodyReader;

/** The body of a bulk answer. Reading it drives the job: a space now and then keeps the connection alive, and the report ends it. */
public final class HeartbeatBody implements Body {
    private static final String XML_DECLARATION = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

    private final BulkJob job;
    private final BulkReport report;
    private final String type;
    private final InstantSource clock;
    private final Duration heartbeat;
    private boolean begun;
    private boolean ended;

    public HeartbeatBody(BulkJob job, BulkReport report, String type, InstantSource clock, Duration heartbeat) {
        this.job = job;
        this.report = report;
        this.type = type;
        this.clock = clock;
        this.heartbeat = heartbeat;
    }

    /** Works up to the first bytes, since a client that expects 100 Continue must have it before the answer's head. */
    public Body start() throws IOException {
        var body = new BodyReader(this);
        try {
            body.hasMore();
            return body;
        } catch (IOException | RuntimeException e) {
            body.close();
            throw e;
        }
    }

    /** Starts with a space, before any work. For a request whose body has been read. */
    public Body startAtOnce() {
        begun = true;
        var body = new BodyReader(this);
        body.unread(Unpooled.wrappedBuffer(Text.encode(" ")));
        return body;
    }

    @Override
    public @Nullable ByteBuf read() throws IOException {
        return ended ? null : Unpooled.wrappedBuffer(Text.encode(work()));
    }

    private String work() throws IOException {
        Instant due = clock.instant().plus(heartbeat);
        try {
            while (job.step()) {
                if (!clock.instant().isBefore(due)) {
                    String beat = !begun && type.endsWith("/xml") ? XML_DECLARATION : " ";
                    begun = true;
                    return beat;
                }
            }
        } catch (BulkException refusal) {
            report.abandon(refusal);
        }
        ended = true;
        return (begun ? "\r\n\r\n" : "") + report.render(type);
    }

    @Override
    public void close() {
        job.close();
    }
}
