package org.needletail.proxy.segments;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToLongFunction;
import org.needletail.transport.Body;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.ranges.ByteRange;
import org.needletail.transport.ranges.RangeResponder;
import org.needletail.transport.ranges.RangeSource;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Something made of parts of known length, of which any range can be read. */
public record Parts<T>(List<T> parts, ToLongFunction<T> lengthOf, Opener<T> opener) implements RangeSource {
    private static final Logger LOG = LoggerFactory.getLogger(Parts.class);

    /** Opens a range of one part, counted from that part's start. */
    @FunctionalInterface
    public interface Opener<T> {
        Body open(T part, ByteRange range) throws IOException;
    }

    public long length() {
        return parts.stream().mapToLong(lengthOf).sum();
    }

    /** Each part is opened only when its turn comes, and empty ones never. */
    @Override
    public Body open(ByteRange range) {
        List<Body.Source> sources = new ArrayList<>();
        long start = 0;
        for (T part : parts) {
            long length = lengthOf.applyAsLong(part);
            var within = new ByteRange(Math.max(0, range.start() - start), Math.min(length, range.end() - start));
            if (within.length() > 0) {
                sources.add(() -> opener.open(part, within));
            }
            start += length;
        }
        return Body.concat(sources.iterator());
    }

    /** Answers a GET or HEAD, with its ranges and conditions. A first segment that is broken gives 409 or 503. */
    public Response respond(Request request, Headers headers, String etag) throws IOException {
        try {
            return RangeResponder.respond(request, headers.set(Http.CONTENT_LENGTH, length()), etag, this);
        } catch (BrokenSegmentException e) {
            LOG.warn("{} failed: {}", request, e.getMessage());
            return e.refusal();
        }
    }

    @Override
    public void close() {
        // Only the bodies hold anything.
    }
}
