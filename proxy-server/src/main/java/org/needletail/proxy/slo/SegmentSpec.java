package org.needletail.proxy.slo;

import java.time.Instant;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.SloHeaders;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.ranges.RangeHeader;
import org.needletail.transport.stream.ByteRange;

/** What a client's manifest says of a segment that is an object. Null is what it leaves open. */
record SegmentSpec(
        String name,
        ApiPath path,
        @Nullable String etag,
        @Nullable Long size,
        @Nullable RangeHeader range) {
    /** Holds the claim against a HEAD of the object, and gives each fault to {@code faults}. */
    Segment.Stored check(Headers found, boolean mayBeEmpty, Consumer<String> faults) {
        long foundSize = found.number(Http.CONTENT_LENGTH).orElse(0);
        String foundEtag = Http.unquoteEtag(found.get(Http.ETAG, ""));
        List<ByteRange> ranges = range == null ? List.of(new ByteRange(0, foundSize)) : range.resolve(foundSize);
        if (ranges.isEmpty()) {
            faults.accept("Unsatisfiable Range");
        }
        if (found.has(MetadataKeys.S3_PART)) {
            faults.accept("A part of an S3 object, which goes with it; copy the bytes instead.");
        }
        if (foundSize == 0 && !mayBeEmpty) {
            faults.accept("Too small; each segment must be at least 1 byte.");
        }
        if (!found.has(Http.CONTENT_LENGTH) || (size != null && size != foundSize)) {
            faults.accept("Size Mismatch");
        }
        if (etag != null && !etag.equals(foundEtag)) {
            faults.accept("Etag Mismatch");
        }
        long modified = Http.parseDate(found.get(Http.LAST_MODIFIED)).orElse(0);
        return new Segment.Stored(
                "/" + path.container() + "/" + path.object(),
                foundSize,
                foundEtag,
                found.get(Http.CONTENT_TYPE, "").split(";", 2)[0],
                Timestamp.of(Instant.ofEpochSecond(modified)).iso(),
                ranges.isEmpty() || ranges.getFirst().length() == foundSize ? null : ranges.getFirst(),
                SloHeaders.isManifest(found));
    }
}
