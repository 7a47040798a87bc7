package org.needletail.proxy.segments;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.ranges.RangeResponder;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.ByteRange;
import org.needletail.transport.stream.RangeSource;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Something made of parts of known length, of which any range can be read. */
public record SegmentedSource<T>(List<T> parts, ToLongFunction<T> lengthOf, Opener<T> opener) implements RangeSource {
    private static final Logger LOG = LoggerFactory.getLogger(SegmentedSource.class);

    /** A range of one part, counted from that part's start. */
    public record Piece<T>(T part, ByteRange range) {}

    /** Gives a source for each piece. They are opened in that order, once each. */
    @FunctionalInterface
    public interface Opener<T> {
        List<Body.Source> sources(List<Piece<T>> pieces);
    }

    public long length() {
        return parts.stream().mapToLong(lengthOf).sum();
    }

    /** Each part is opened only when its turn comes, and empty ones never. */
    @Override
    public Body open(ByteRange range) {
        return Body.concat(opener.sources(piecesOf(range)).iterator());
    }

    /** The opener sees the pieces of many ranges together, so that it can fetch once what they share. */
    @Override
    public List<Body.Source> openEach(List<ByteRange> ranges) {
        List<Piece<T>> pieces = new ArrayList<>();
        List<Integer> ends = new ArrayList<>();
        for (ByteRange range : ranges) {
            pieces.addAll(piecesOf(range));
            ends.add(pieces.size());
            // Only ranges that repeat one another have more, and those are not worth the memory.
            if (pieces.size() > parts.size() + 2 * ranges.size()) {
                return ranges.stream()
                        .<Body.Source>map(each -> () -> open(each))
                        .toList();
            }
        }
        List<Body.Source> all = opener.sources(pieces);
        return IntStream.range(0, ranges.size())
                .mapToObj(i -> all.subList(i == 0 ? 0 : ends.get(i - 1), ends.get(i)))
                .<Body.Source>map(ofRange -> () -> Body.concat(ofRange.iterator()))
                .toList();
    }

    private List<Piece<T>> piecesOf(ByteRange range) {
        List<Piece<T>> pieces = new ArrayList<>();
        long start = 0;
        for (T part : parts) {
            long length = lengthOf.applyAsLong(part);
            var within = new ByteRange(Math.max(0, range.start() - start), Math.min(length, range.end() - start));
            if (within.length() > 0) {
                pieces.add(new Piece<>(part, within));
            }
            start += length;
        }
        return pieces;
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
