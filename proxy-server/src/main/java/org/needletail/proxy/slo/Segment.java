package org.needletail.proxy.slo;

import java.io.IOException;
import java.io.OutputStream;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Md5;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.segments.BrokenSegmentException;
import org.needletail.proxy.spool.Spool;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.ByteRange;

/** One entry of a stored manifest. */
sealed interface Segment {
    /** How many bytes it adds to the whole. */
    long length();

    /** What it adds to the text whose MD5 is the whole's ETag. */
    String etagPart();

    /** Bytes in the manifest itself. They may be megabytes, and so wait in a spool. */
    record Inline(Spool spool, long start, long length, String md5) implements Segment {
        /** Adds to the spool what {@code bytes} writes. */
        static Inline keep(Spool spool, Writer bytes) throws IOException {
            long start = spool.length();
            MessageDigest md5 = Md5.start();
            bytes.writeTo(new DigestOutputStream(spool, md5));
            return new Inline(spool, start, spool.length() - start, Md5.finish(md5));
        }

        interface Writer {
            void writeTo(OutputStream out) throws IOException;
        }

        Body open(ByteRange range) {
            return spool.open(start + range.start(), range.length());
        }

        @Override
        public String etagPart() {
            return md5;
        }
    }

    /**
     * An object of the same account, or a range of one.
     *
     * @param name {@code /container/object}
     * @param nested whether the object is itself a static large object, whose whole the size and ETag describe
     */
    record Stored(
            String name,
            long size,
            String etag,
            String type,
            String modified,
            @Nullable ByteRange range,
            boolean nested)
            implements Segment {
        /** The object that {@code /container/object} names in the account of {@code base}. */
        static Optional<ApiPath> resolve(String name, ApiPath base) {
            return ApiPath.parse(base.toAccount().path() + "/" + name.replaceFirst("^/++", ""))
                    .filter(ApiPath::isObject);
        }

        ApiPath pathFrom(ApiPath manifest) throws BrokenSegmentException {
            return resolve(name, manifest).orElseThrow(() -> BrokenSegmentException.changed(manifest));
        }

        /** Whether the two are of one object, perhaps with different ranges. */
        boolean hasObjectOf(Stored other) {
            return name.equals(other.name) && etag.equals(other.etag) && size == other.size && nested == other.nested;
        }

        /** Where a range of this segment lies in its object. */
        ByteRange inObject(ByteRange part) {
            long start = range == null ? 0 : range.start();
            return new ByteRange(start + part.start(), start + part.end());
        }

        @Override
        public long length() {
            return range == null ? size : range.length();
        }

        @Override
        public String etagPart() {
            return range == null ? etag : etag + ":" + text(range) + ";";
        }

        Map<String, Object> asStored() {
            Map<String, Object> entry = new LinkedHashMap<>();
            entry.put("name", name);
            entry.put("bytes", size);
            entry.put("hash", etag);
            entry.put("content_type", type);
            entry.put("last_modified", modified);
            if (range != null) {
                entry.put("range", text(range));
            }
            if (nested) {
                entry.put("sub_slo", true);
            }
            return entry;
        }

        /** As a client would send it. */
        Map<String, Object> asSent() {
            Map<String, Object> entry = new TreeMap<>(Map.of("path", name, "size_bytes", size, "etag", etag));
            if (range != null) {
                entry.put("range", text(range));
            }
            return entry;
        }

        private static String text(ByteRange range) {
            return range.start() + "-" + (range.end() - 1);
        }
    }
}
