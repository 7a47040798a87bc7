package org.needletail.ring;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;

/**
 * The named sections of a version 2 ring. Each is a 64-bit length and its bytes. A JSON index of their places comes
 * last, followed by its own place, twice: in the plain and in the compressed stream.
 */
final class RingSections {
    private static final int MAX_BYTES = 1 << 30;

    /** Places count from the magic number, which has been read with the version. */
    private static final int READ_BEFORE = Integer.BYTES + Short.BYTES;

    private final ByteBuffer content;
    private final JsonNode index;

    /** Reads to the end, which has gzip check every byte. Throws {@link IllegalArgumentException} for a wrong layout. */
    RingSections(InputStream in) throws IOException {
        content = ByteBuffer.wrap(in.readNBytes(MAX_BYTES));
        RingReader.require(in.read() < 0, "it unpacks to more than 1 GiB");
        RingReader.require(content.limit() >= 2 * Long.BYTES, "it has no index");
        index = parse(at(content.getLong(content.limit() - 2 * Long.BYTES), "index"));
    }

    ByteBuffer bytes(String name) {
        return at(index.path(name).path(1).asLong(-1), name);
    }

    JsonNode json(String name) throws IOException {
        return parse(bytes(name));
    }

    private ByteBuffer at(long place, String name) {
        RingReader.require(
                place >= READ_BEFORE && place - READ_BEFORE <= content.limit() - Long.BYTES, "it has no " + name);
        int start = (int) place - READ_BEFORE + Long.BYTES;
        long length = content.getLong(start - Long.BYTES);
        RingReader.require(
                length >= 0 && length <= content.limit() - start, "its " + name + " has an impossible length");
        return content.slice(start, (int) length);
    }

    private static JsonNode parse(ByteBuffer json) throws IOException {
        byte[] bytes = new byte[json.remaining()];
        json.get(bytes);
        return new ObjectMapper().readTree(bytes);
    }
}
