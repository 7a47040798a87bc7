package org.needletail.gateway.pipe;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** A line of JSON, and then as many bytes as its {@code size} says. */
public final class Message {
    public static final String OK = "ok";
    public static final String MISSING = "missing";
    public static final String ERROR = "error";

    private static final int MAX_LINE = 1 << 20;

    /** The JDK copies by way of a buffer as large as the call, and a small one stays in the cache. */
    private static final int STEP = 64 << 10;

    private final JsonNode fields;
    private final byte[] bytes;

    public Message(JsonNode fields, byte[] bytes) {
        this.fields = fields;
        this.bytes = bytes;
    }

    public static ObjectNode newFields() {
        return JsonNodeFactory.instance.objectNode();
    }

    public JsonNode fields() {
        return fields;
    }

    public byte[] bytes() {
        return bytes;
    }

    /** Empty if the field is missing. */
    public String text(String field) {
        return fields.path(field).asText("");
    }

    public boolean is(String status) {
        return text("status").equals(status);
    }

    public void write(OutputStream out) throws IOException {
        out.write(JsonLine.write(
                newFields().<ObjectNode>setAll((ObjectNode) fields).put("size", bytes.length)));
        out.write('\n');
        for (int at = 0; at < bytes.length; at += STEP) {
            out.write(bytes, at, Math.min(STEP, bytes.length - at));
        }
        out.flush();
    }

    /** Null if the stream ends before a message starts. */
    public static @Nullable Message read(InputStream in, int maxSize) throws IOException {
        return read(in, maxSize, byte[]::new);
    }

    /** Fills an array of the length that it asks for. */
    public static @Nullable Message read(InputStream in, int maxSize, IntFunction<byte[]> arrays) throws IOException {
        var line = new ByteArrayOutputStream();
        for (int next = in.read(); next != '\n'; next = in.read()) {
            if (next < 0 && line.size() == 0) {
                return null;
            }
            if (next < 0 || line.size() == MAX_LINE) {
                throw new IOException("its line does not end");
            }
            line.write(next);
        }
        JsonNode fields = JsonLine.read(line.toByteArray())
                .filter(JsonNode::isObject)
                .orElseThrow(
                        () -> new IOException("its line is not a JSON object; only answers may go to standard output"));
        long size = fields.path("size").asLong(0);
        if (size < 0 || size > maxSize) {
            throw new IOException("its size of " + size + " is not within the limit of " + maxSize);
        }
        byte[] bytes = arrays.apply((int) size);
        for (int at = 0; at < size; ) {
            int count = in.read(bytes, at, Math.min(STEP, bytes.length - at));
            if (count < 0) {
                throw new EOFException("its bytes end early");
            }
            at += count;
        }
        return new Message(fields, bytes);
    }
}
