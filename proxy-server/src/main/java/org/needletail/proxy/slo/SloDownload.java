package org.needletail.proxy.slo;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.needletail.cluster.layer.UploadName;
import org.needletail.common.Urls;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.SloHeaders;
import org.needletail.proxy.segments.BrokenSegmentException;
import org.needletail.proxy.segments.SegmentFetcher;
import org.needletail.proxy.segments.SegmentedSource;
import org.needletail.proxy.spool.Spool;
import org.needletail.proxy.symlink.Link;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.ByteRange;
import org.needletail.transport.stream.NearbyRanges;

/** The bytes of one download. A nested manifest is fetched when the download reaches it. */
final class SloDownload implements AutoCloseable {
    private final SegmentFetcher fetcher;
    private final ApiPath top;
    private final SloSettings settings;
    /** The last one at each depth, since a manifest often takes several ranges of one other. */
    private final Map<Integer, Nested> recent = new HashMap<>();

    /** The inline data of the manifest that is in use at each depth. */
    private final Map<Integer, Spool> inline = new HashMap<>();

    /** The multipart object that is in use at each depth. Whoever may read one may read its parts. */
    private final Map<Integer, UploadName> uploads = new HashMap<>();

    private record Nested(ApiPath path, String etag, Manifest manifest) {}

    SloDownload(Handler next, Request request, ApiPath top, SloSettings settings) {
        this.fetcher = new SegmentFetcher(next, request, settings.allowance());
        this.top = top;
        this.settings = settings;
        fetcher.trust(segment -> UploadName.ofStored(segment.objectName())
                .filter(uploads::containsValue)
                .isPresent());
    }

    /** A live view. */
    Collection<UploadName> uploads() {
        return uploads.values();
    }

    /** Reads and closes a response whose body is a manifest. It takes the place of the last one at this depth. */
    Manifest read(Response response, int depth) throws IOException {
        var spool = new Spool();
        Optional.ofNullable(inline.put(depth, spool)).ifPresent(Spool::close);
        Manifest manifest = Manifest.read(response, settings, spool);
        uploads.remove(depth);
        if (isOwnMultipart(response.headers())) {
            manifest.upload(top.account()).ifPresent(upload -> uploads.put(depth, upload));
        }
        return manifest;
    }

    /** Behind a link into another account, the segments' names would mean other objects. */
    private boolean isOwnMultipart(Headers manifest) {
        return manifest.has(MetadataKeys.S3_ETAG)
                && ApiPath.parse(Urls.unquote(manifest.get(Link.FOLLOWED_TO, "")))
                        .map(target -> target.account().equals(top.account()))
                        .orElse(true);
    }

    SegmentedSource<Segment> partsOf(Manifest manifest, int depth) {
        return new SegmentedSource<>(manifest.segments(), Segment::length, pieces -> sources(pieces, depth));
    }

    /** Pieces of one object that follow each other, but for inline data, are fetched together. */
    private List<Body.Source> sources(List<SegmentedSource.Piece<Segment>> pieces, int depth) {
        List<Body.Source> sources = new ArrayList<>();
        Run run = null;
        for (SegmentedSource.Piece<Segment> piece : pieces) {
            switch (piece.part()) {
                case Segment.Inline data -> sources.add(() -> data.open(piece.range()));
                case Segment.Stored stored -> {
                    if (run == null || !run.object.hasObjectOf(stored)) {
                        run = new Run(stored, depth);
                    }
                    run.ranges.add(stored.inObject(piece.range()));
                    sources.add(run::next);
                }
            }
        }
        return sources;
    }

    /** Ranges of one object, which is first asked for when the first of them is due. */
    private final class Run {
        private final Segment.Stored object;
        private final int depth;
        private final List<ByteRange> ranges = new ArrayList<>(1);
        private final Deque<Body.Source> waiting = new ArrayDeque<>(0);

        Run(Segment.Stored object, int depth) {
            this.object = object;
            this.depth = depth;
        }

        Body next() throws IOException {
            if (waiting.isEmpty()) {
                waiting.addAll(
                        object.nested()
                                ? partsOf(nested(object, depth + 1), depth + 1).openEach(ranges)
                                : NearbyRanges.sources(
                                        ranges,
                                        range -> fetcher.open(
                                                object.pathFrom(top), object.etag(), object.size(), range)));
            }
            return waiting.remove().open();
        }
    }

    private Manifest nested(Segment.Stored segment, int depth) throws IOException {
        if (depth > SloSettings.MAX_DEPTH) {
            throw BrokenSegmentException.beyondLimit(
                    "Manifests are nested more than " + SloSettings.MAX_DEPTH + " deep");
        }
        ApiPath path = segment.pathFrom(top);
        Nested known = recent.get(depth);
        if (known == null || !known.path.equals(path)) {
            try (Response response = fetcher.get(path, null)) {
                if (!SloHeaders.isManifest(response.headers())) {
                    throw BrokenSegmentException.changed(path);
                }
                Manifest manifest = read(response, depth);
                known = new Nested(path, manifest.etag(), manifest);
            }
            recent.put(depth, known);
        }
        if (!known.etag.equals(segment.etag()) || known.manifest.length() != segment.size()) {
            throw BrokenSegmentException.changed(path);
        }
        return known.manifest;
    }

    @Override
    public void close() {
        inline.values().forEach(Spool::close);
    }
}
