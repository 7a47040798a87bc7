package org.needletail.monitor.metrics;

import io.micrometer.core.instrument.Counter;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.needletail.node.server.Backend;
import org.needletail.transport.Handler;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;

/**
 * Counts a proxy's requests and bytes, and remembers the last ten minutes. No timer runs: whatever comes first in a new
 * slot of time closes the one before.
 */
public final class Traffic implements Handler {
    private static final int SLOT_SECONDS = 2;
    private static final long SLOT_NANOS = SLOT_SECONDS * 1_000_000_000L;
    private static final int SLOTS_KEPT = 300;

    private final Handler next;
    private final LongSupplier nanoTime;
    private final long start;
    private final RequestMeters requests = new RequestMeters();
    private final Counter received = requests.counter("received_bytes", "Bytes of request bodies");
    private final Counter sent = requests.counter("sent_bytes", "Bytes of response bodies");

    private final Deque<Point> points = new ArrayDeque<>();
    private TrafficTotals closed = new TrafficTotals(requests.buckets(), 0, 0, 0);
    private volatile long openSlot;

    /**
     * What happened in one slot.
     *
     * @param p50 in seconds; null without requests
     */
    public record Point(
            long slot,
            long requests,
            long errors,
            long received,
            long sent,
            @Nullable Double p50,
            @Nullable Double p99) {}

    /**
     * The slots before the present one. Those without a point were idle.
     *
     * @param present counted from the start of the proxy
     */
    public record History(int slotSeconds, int slotsKept, long present, List<Point> points) {}

    public Traffic(Handler next, LongSupplier nanoTime) {
        this.next = next;
        this.nanoTime = nanoTime;
        start = nanoTime.getAsLong();
    }

    @Override
    public Response handle(Request request) {
        long began = nanoTime.getAsLong();
        Response response =
                next.respond(request.isRead() ? request : request.withBody(new Flow(request.body(), received)));
        requests.add(request.method(), response.status(), now() - began);
        String operation = request.headers().get(Backend.S3_OPERATION);
        if (operation != null) {
            requests.addS3(operation, response.status());
        }
        return response.withBody(new Flow(response.body(), sent));
    }

    public synchronized History history() {
        var _ = now();
        return new History(SLOT_SECONDS, SLOTS_KEPT, openSlot, List.copyOf(points));
    }

    public void addTo(Scrape scrape) {
        scrape.requests(requests);
    }

    /** Reads the clock, and sees to it that what is counted next falls into the present slot. */
    private long now() {
        long now = nanoTime.getAsLong();
        long slot = (now - start) / SLOT_NANOS;
        if (slot > openSlot) {
            open(slot);
        }
        return now;
    }

    private synchronized void open(long slot) {
        if (slot <= openSlot) {
            return;
        }
        var totals = new TrafficTotals(
                requests.buckets(), requests.serverErrors(), (long) received.count(), (long) sent.count());
        points.addLast(totals.minus(closed).at(openSlot));
        while (!points.isEmpty() && points.getFirst().slot() < slot - SLOTS_KEPT) {
            points.removeFirst();
        }
        closed = totals;
        openSlot = slot;
    }

    /** Bytes count as they pass, so that a long transfer shows while it lasts. */
    private final class Flow implements Body {
        private final Body source;
        private final Counter total;

        Flow(Body source, Counter total) {
            this.source = source;
            this.total = total;
        }

        @Override
        public @Nullable ByteBuf read() throws IOException {
            ByteBuf piece = source.read();
            if (piece != null) {
                var _ = now();
                total.increment(piece.readableBytes());
            }
            return piece;
        }

        @Override
        public void close() {
            source.close();
        }
    }
}
