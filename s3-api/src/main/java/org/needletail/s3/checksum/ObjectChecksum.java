package org.needletail.s3.checksum;

import java.nio.ByteBuffer;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Metadata;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.XmlWriter;
import org.needletail.transport.Headers;

/**
 * The checksum of an object or a part.
 *
 * @param value in base64; one that is a checksum of the parts' checksums ends in their count, as {@code -3}
 */
public record ObjectChecksum(ChecksumAlgorithm algorithm, String value) {
    public static final String TYPE_HEADER = "X-Amz-Checksum-Type";
    public static final String COMPOSITE = "COMPOSITE";
    public static final String FULL_OBJECT = "FULL_OBJECT";
    private static final String STORED = MetadataKeys.S3_PREFIX + "Checksum";

    /** A part's checksum, with its length. */
    public record OfPart(ObjectChecksum checksum, long length) {}

    public static ObjectChecksum of(ChecksumAlgorithm algorithm, byte[] value) {
        return new ObjectChecksum(algorithm, Base64.getEncoder().encodeToString(value));
    }

    public static ObjectChecksum ofParts(ChecksumAlgorithm algorithm, String type, List<OfPart> parts) {
        if (type.equals(COMPOSITE)) {
            ChecksumAlgorithm.Running all = algorithm.start();
            parts.forEach(part -> all.sink().accept(ByteBuffer.wrap(part.checksum.bytes())));
            return new ObjectChecksum(algorithm, of(algorithm, all.result().get()).value + "-" + parts.size());
        }
        byte[] crc = algorithm.ofNothing();
        for (OfPart part : parts) {
            crc = algorithm.concatenate(crc, part.checksum.bytes(), part.length);
        }
        return of(algorithm, crc);
    }

    /** The type that an upload gets which asks for this one, or with null for none. */
    public static String typeFor(ChecksumAlgorithm algorithm, @Nullable String asked) {
        List<String> possible = algorithm == ChecksumAlgorithm.CRC64NVME
                ? List.of(FULL_OBJECT)
                : algorithm.isCrc() ? List.of(COMPOSITE, FULL_OBJECT) : List.of(COMPOSITE);
        if (asked != null && !possible.contains(asked)) {
            throw S3Code.InvalidRequest.error("The checksum type " + asked + " cannot be used with " + algorithm + ".");
        }
        return asked == null ? possible.getFirst() : asked;
    }

    public static Optional<ObjectChecksum> storedIn(Metadata metadata) {
        return parse(metadata.get(STORED, ""));
    }

    /** Reads {@link #toString}. */
    public static Optional<ObjectChecksum> parse(String text) {
        String[] words = text.split(" ", 2);
        return words.length < 2
                ? Optional.empty()
                : Optional.of(new ObjectChecksum(ChecksumAlgorithm.named(words[0]), words[1]));
    }

    private byte[] bytes() {
        return Base64.getDecoder().decode(value);
    }

    public String type() {
        return value.contains("-") ? COMPOSITE : FULL_OBJECT;
    }

    /** A client may leave out the count of parts. */
    public void require(String claimed) {
        if (!claimed.equals(value) && !claimed.equals(value.split("-", 2)[0])) {
            throw S3Code.BadDigest.error("The " + algorithm + " you specified did not match the calculated checksum.");
        }
    }

    public Metadata toStored() {
        return new Metadata().set(STORED, toString());
    }

    public void showIn(Headers response) {
        response.set(algorithm.header(), value).set(TYPE_HEADER, type());
    }

    public void showIn(XmlWriter xml) {
        xml.add(algorithm.element(), value).add("ChecksumType", type());
    }

    @Override
    public String toString() {
        return algorithm + " " + value;
    }
}
