package org.needletail.proxy.dlo;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.security.MessageDigest;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Md5;
import org.needletail.common.Text;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.pipeline.JsonListing;
import org.needletail.proxy.pipeline.ListedEtag;
import org.needletail.proxy.pipeline.Subrequests;
import org.needletail.proxy.segments.BrokenSegmentException;
import org.needletail.proxy.segments.DownloadBudget;
import org.needletail.proxy.segments.SegmentFetcher;
import org.needletail.proxy.segments.SegmentedSource;
import org.needletail.proxy.symlink.Link;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.ranges.RangeHeader;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.ByteRange;

/** One GET or HEAD of the objects under a prefix. It holds one page of their listing at a time. */
final class PrefixDownload {
    private final Handler next;
    private final int pageSize;
    private final Request request;
    private final ApiPath container;
    private final String prefix;
    private final SegmentFetcher fetcher;

    private record Row(String name, String hash, long size) {}

    PrefixDownload(FilterContext context, Request request, ApiPath container, String prefix, DownloadBudget allowance) {
        this.next = context.next();
        this.pageSize = context.constraints().containerListingLimit();
        this.request = request;
        this.container = container;
        this.prefix = prefix;
        this.fetcher = new SegmentFetcher(next, request, allowance);
    }

    /** {@code headers} are the manifest's. */
    Response respond(Headers headers) throws IOException {
        Response listing = list(null);
        if (!listing.isSuccess()) {
            return listing;
        }
        SegmentedSource<Row> first;
        try {
            first = page(listing);
        } catch (BrokenSegmentException e) {
            return e.refusal();
        }
        // Swift serves the whole in place of several ranges.
        Optional<RangeHeader.Spec> range = RangeHeader.parse(request.headers().get(Http.RANGE))
                .filter(header -> header.specs().size() == 1)
                .map(header -> header.specs().getFirst());
        if (isLast(first)) {
            MessageDigest md5 = Md5.start();
            first.parts().forEach(row -> md5.update(Text.encode(Http.unquoteEtag(row.hash))));
            String etag = Md5.finish(md5);
            return first.respond(asked(range.isPresent()), headers.set(Http.ETAG, Http.quoteEtag(etag)), etag);
        }
        boolean inFirstPage = range.filter(
                        spec -> spec.first() >= 0 && spec.last() >= 0 && spec.last() < first.length())
                .isPresent();
        return ofUnknownLength(first.respond(asked(inFirstPage), headers, headers.get(Http.ETAG, "")), first);
    }

    private Request asked(boolean withRange) {
        return withRange
                ? request
                : request.withHeaders(request.headers().copy().set(Http.RANGE, null));
    }

    /** Turns the answer for the first page into that for all pages. */
    private Response ofUnknownLength(Response response, SegmentedSource<Row> first) {
        if (response.status() == 206) {
            String range = response.headers().get(Http.CONTENT_RANGE, "");
            return response.header(Http.CONTENT_RANGE, range.substring(0, range.indexOf('/')) + "/*");
        }
        if (response.status() != 200) {
            return response;
        }
        Body all = Body.concat(new LaterPages(response.body(), first));
        return response.header(Http.CONTENT_LENGTH, null).withBody(all.onClose(response::close));
    }

    private Response list(@Nullable String marker) {
        Query query = Query.NONE.with("format", "json").with("prefix", prefix).with("marker", marker);
        return next.respond(Subrequests.of(request, "GET", container).withQuery(query));
    }

    private SegmentedSource<Row> page(Response listing) throws IOException {
        List<ObjectNode> entries = JsonListing.entries(listing);
        for (ObjectNode entry : entries) {
            ApiPath segment = container.toObject(
                    container.containerName(), entry.path("name").asText());
            if (isSymlink(entry, segment)) {
                throw BrokenSegmentException.symlink(segment);
            }
        }
        List<Row> rows = entries.stream()
                .map(row -> new Row(
                        row.path("name").asText(),
                        row.path("hash").asText(),
                        row.path("bytes").asLong()))
                .toList();
        return new SegmentedSource<>(
                rows, Row::size, pieces -> pieces.stream().map(this::source).toList());
    }

    private Body.Source source(SegmentedSource.Piece<Row> piece) {
        Row row = piece.part();
        return () -> fetcher.open(
                container.toObject(container.containerName(), row.name),
                new ListedEtag(row.hash).etag(),
                row.size,
                piece.range());
    }

    /** It is listed as empty, and would be left out. A version that is a link shows only by having bytes when read. */
    private boolean isSymlink(ObjectNode entry, ApiPath segment) throws IOException {
        if (!entry.has("version_symlink")) {
            return entry.has("symlink_path");
        }
        if (entry.path("bytes").asLong() > 0) {
            return false;
        }
        if (entry.path("content_type").asText().equals(Link.CONTENT_TYPE)) {
            return true;
        }
        Response found = Subrequests.call(next, Subrequests.of(request, "HEAD", segment));
        if (!found.isSuccess()) {
            throw BrokenSegmentException.unreadable(segment, found.status());
        }
        return found.headers().number(Http.CONTENT_LENGTH).orElse(0) > 0;
    }

    private boolean isLast(SegmentedSource<Row> page) {
        return page.parts().size() < pageSize;
    }

    /** The first page's body, then that of each page after it. */
    private final class LaterPages implements Iterator<Body.Source> {
        private @Nullable Body firstBody;
        private SegmentedSource<Row> current;

        LaterPages(Body firstBody, SegmentedSource<Row> first) {
            this.firstBody = firstBody;
            this.current = first;
        }

        @Override
        public boolean hasNext() {
            return !isLast(current);
        }

        @Override
        public Body.Source next() {
            Body first = firstBody;
            firstBody = null;
            return first == null ? this::turnPage : () -> first;
        }

        private Body turnPage() throws IOException {
            try (Response listing = list(current.parts().getLast().name)) {
                if (!listing.isSuccess()) {
                    throw BrokenSegmentException.unreadable(container, listing.status());
                }
                current = page(listing);
            }
            return current.open(new ByteRange(0, current.length()));
        }
    }
}
