package org.needletail.proxy.segments;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.time.Instant;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.Subrequests;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.ByteRange;

/** Fetches the segments for one download, with the rights of whoever asked for it. */
public final class SegmentFetcher {
    private static final Query AS_STORED = Query.parse("multipart-manifest=get");

    private final Handler next;
    private final Request download;
    private final DownloadBudget allowance;
    private final Instant deadline;
    private Instant nextTurn;
    private long counted;
    private Predicate<ApiPath> trusted = _ -> false;

    public SegmentFetcher(Handler next, Request download, DownloadBudget allowance) {
        this.next = next;
        this.download = download;
        this.allowance = allowance;
        nextTurn = allowance.clock().instant();
        deadline = nextTurn.plus(allowance.maxTime());
    }

    /** These are fetched on the proxy's own behalf. */
    public void trust(Predicate<ApiPath> segments) {
        trusted = segments;
    }

    /** A range of a segment, if it still has this ETag and size. The core checks the bytes themselves. */
    public Body open(ApiPath segment, String etag, long size, ByteRange range) throws IOException {
        if (size < allowance.underSize() && ++counted > allowance.free()) {
            awaitTurn();
        }
        boolean whole = range.length() == size;
        Response response = get(segment, whole ? null : range);
        Headers found = response.headers();
        boolean sameBytes = whole
                ? found.number(Http.CONTENT_LENGTH).orElse(-1) == size
                : range.contentRange(size).equals(found.get(Http.CONTENT_RANGE));
        if (!sameBytes || !Http.unquoteEtag(found.get(Http.ETAG, "")).equals(etag)) {
            response.close();
            throw BrokenSegmentException.changed(segment);
        }
        return response.body();
    }

    /** An object as it is stored, or a range of it. The caller closes the response, which is a success. */
    public Response get(ApiPath segment, @Nullable ByteRange range) throws IOException {
        if (allowance.clock().instant().isAfter(deadline)) {
            throw BrokenSegmentException.beyondLimit("The download took longer than max_get_time, "
                    + allowance.maxTime().toSeconds() + " s.");
        }
        Request request = Subrequests.of(download, "GET", segment).withQuery(AS_STORED);
        request.headers().set(Http.RANGE, range == null ? null : range.rangeHeader());
        Response response =
                next.respond(trusted.test(segment) ? request.with(Authorizer.class, Authorizer.TRUSTED) : request);
        if (!response.isSuccess()) {
            response.close();
            throw BrokenSegmentException.unreadable(segment, response.status());
        }
        return response;
    }

    private void awaitTurn() throws InterruptedIOException {
        Instant now = allowance.clock().instant();
        Instant turn = nextTurn.isAfter(now) ? nextTurn : now;
        nextTurn = turn.plus(allowance.interval());
        try {
            Thread.sleep(Duration.between(now, turn));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        }
    }
}
