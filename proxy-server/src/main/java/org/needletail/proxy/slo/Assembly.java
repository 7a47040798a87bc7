package org.needletail.proxy.slo;

import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.SloHeaders;
import org.needletail.proxy.segments.BrokenSegmentException;
import org.needletail.proxy.segments.Parts;
import org.needletail.proxy.segments.SegmentFetcher;
import org.needletail.transport.Body;
import org.needletail.transport.Handler;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.ranges.ByteRange;

/** The bytes of one download. A nested manifest is fetched when the download reaches it. */
final class Assembly {
    private final SegmentFetcher fetcher;
    private final ApiPath top;
    private final Settings settings;
    /** The last one at each depth, since a manifest often takes several ranges of one other. */
    private final Map<Integer, Nested> recent = new HashMap<>();

    private record Nested(ApiPath path, String etag, Manifest manifest) {}

    Assembly(Handler next, Request request, ApiPath top, Settings settings) {
        this.fetcher = new SegmentFetcher(next, request, settings.allowance());
        this.top = top;
        this.settings = settings;
    }

    Parts<Segment> partsOf(Manifest manifest, int depth) {
        return new Parts<>(manifest.segments(), Segment::length, (segment, range) -> open(segment, range, depth));
    }

    private Body open(Segment segment, ByteRange range, int depth) throws IOException {
        return switch (segment) {
            case Segment.Inline inline ->
                Body.of(Unpooled.wrappedBuffer(inline.bytes(), (int) range.start(), (int) range.length()));
            case Segment.Stored stored
            when stored.nested() ->
                partsOf(nested(stored, depth + 1), depth + 1).open(stored.inObject(range));
            case Segment.Stored stored ->
                fetcher.open(stored.pathFrom(top), stored.etag(), stored.size(), stored.inObject(range));
        };
    }

    private Manifest nested(Segment.Stored segment, int depth) throws IOException {
        if (depth > Settings.MAX_DEPTH) {
            throw BrokenSegmentException.beyondLimit("Manifests are nested more than " + Settings.MAX_DEPTH + " deep");
        }
        ApiPath path = segment.pathFrom(top);
        Nested known = recent.get(depth);
        if (known == null || !known.path.equals(path)) {
            try (Response response = fetcher.get(path, null)) {
                if (!SloHeaders.isManifest(response.headers())) {
                    throw BrokenSegmentException.changed(path);
                }
                Manifest manifest = Manifest.read(response, settings);
                known = new Nested(path, manifest.etag(), manifest);
            }
            recent.put(depth, known);
        }
        if (!known.etag.equals(segment.etag()) || known.manifest.length() != segment.size()) {
            throw BrokenSegmentException.changed(path);
        }
        return known.manifest;
    }
}
