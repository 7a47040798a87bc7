package org.needletail.proxy.slo;

import java.io.IOException;
import java.io.OutputStream;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.layer.UploadName;
import org.needletail.common.Json;
import org.needletail.common.Md5;
import org.needletail.common.Text;
import org.needletail.proxy.spool.Spool;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.ByteRange;

/** A manifest in Swift's stored form. */
record Manifest(List<Segment> segments) {
    /** A multiple of three, so that only the last piece of base64 has padding. */
    private static final int BASE64_STEP = 48 << 10;

    /**
     * Reads and closes a response whose body is a stored manifest. Types and dates are left out, and without a
     * spool so is inline data.
     */
    static Manifest read(Response response, SloSettings settings, @Nullable Spool inline) throws IOException {
        try (response) {
            var manifest = new Manifest(StoredManifestParser.read(response.body(), settings.maxStoredSize(), inline));
            if (!manifest.hasLength()) {
                throw new IOException("a stored manifest has a segment with an impossible size or range");
            }
            return manifest;
        }
    }

    private boolean hasLength() {
        try {
            return segments.stream().allMatch(segment -> segment.length() >= 0) && length() >= 0;
        } catch (ArithmeticException tooLong) {
            return false;
        }
    }

    /** Throws {@link ArithmeticException} if nesting has multiplied it beyond a long. */
    long length() {
        return segments.stream().mapToLong(Segment::length).reduce(0, Math::addExact);
    }

    /** The S3 upload that its first segment is a part of. */
    Optional<UploadName> upload(String account) {
        return segments.stream()
                .limit(1)
                .flatMap(first -> first instanceof Segment.Stored stored
                        ? UploadName.ofSegment(account, stored.name()).stream()
                        : Stream.empty())
                .findAny();
    }

    String etag() {
        MessageDigest md5 = Md5.start();
        segments.forEach(segment -> md5.update(Text.encode(segment.etagPart())));
        return Md5.finish(md5);
    }

    /** Writes it as JSON, each object's entry in the form given, and returns the MD5 of that. */
    String writeTo(Spool spool, Function<Segment.Stored, Map<String, Object>> form) throws IOException {
        MessageDigest md5 = Md5.start();
        var out = new DigestOutputStream(spool, md5);
        out.write('[');
        for (int i = 0; i < segments.size(); i++) {
            out.write(Text.encode(i == 0 ? "" : ", "));
            switch (segments.get(i)) {
                case Segment.Stored stored -> out.write(Json.write(form.apply(stored)));
                case Segment.Inline inline -> write(inline, out);
            }
        }
        out.write(']');
        return Md5.finish(md5);
    }

    private static void write(Segment.Inline inline, OutputStream out) throws IOException {
        out.write(Text.encode("{\"data\": \""));
        for (long at = 0; at < inline.length(); at += BASE64_STEP) {
            try (Body piece = inline.open(new ByteRange(at, Math.min(inline.length(), at + BASE64_STEP)))) {
                out.write(Base64.getEncoder().encode(piece.readAll(BASE64_STEP)));
            }
        }
        out.write(Text.encode("\"}"));
    }
}
