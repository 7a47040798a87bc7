package org.needletail.ring;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.zip.Deflater;
import java.util.zip.GZIPOutputStream;

/** Writes what {@link RingReader} reads. */
final class RingWriter {
    private RingWriter() {}

    /** The table is random, so a longer search for repeats finds little. */
    private static final class QuickGzip extends GZIPOutputStream {
        QuickGzip(OutputStream out) throws IOException {
            super(out, 1 << 16);
            def.setLevel(Deflater.BEST_SPEED);
        }
    }

    static byte[] toBytes(Ring ring) throws IOException {
        var bytes = new ByteArrayOutputStream();
        try (var out = new DataOutputStream(new QuickGzip(bytes))) {
            byte[] header = header(ring);
            out.writeInt(RingReader.MAGIC);
            out.writeShort(RingReader.FORMAT_VERSION);
            out.writeInt(header.length);
            out.write(header);
            for (char[] row : ring.rows()) {
                ByteBuffer buffer = ByteBuffer.allocate(Character.BYTES * row.length);
                buffer.order(ByteOrder.LITTLE_ENDIAN).asCharBuffer().put(row);
                out.write(buffer.array());
            }
        }
        return bytes.toByteArray();
    }

    private static byte[] header(Ring ring) throws IOException {
        var bytes = new ByteArrayOutputStream();
        JsonFactory factory =
                JsonFactory.builder().enable(JsonWriteFeature.ESCAPE_NON_ASCII).build();
        try (JsonGenerator json = factory.createGenerator(bytes)) {
            json.writeStartObject();
            json.writeStringField("byteorder", "little");
            json.writeArrayFieldStart("devs");
            for (Device device : ring.devicesById()) {
                if (device == null) {
                    json.writeNull();
                } else {
                    device(json, device);
                }
            }
            json.writeEndArray();
            if (ring.nextPartPower().isPresent()) {
                json.writeNumberField("next_part_power", ring.nextPartPower().getAsInt());
            }
            json.writeNumberField("part_shift", Integer.SIZE - ring.partPower());
            json.writeNumberField("replica_count", ring.rows().length);
            if (ring.version().isPresent()) {
                json.writeNumberField("version", ring.version().getAsLong());
            }
            json.writeEndObject();
        }
        return bytes.toByteArray();
    }

    private static void device(JsonGenerator json, Device device) throws IOException {
        json.writeStartObject();
        json.writeStringField("device", device.name());
        json.writeNumberField("id", device.id());
        json.writeStringField("ip", device.ip());
        json.writeStringField("meta", device.meta());
        json.writeNumberField("port", device.port());
        json.writeNumberField("region", device.region());
        json.writeStringField("replication_ip", device.replicationIp());
        json.writeNumberField("replication_port", device.replicationPort());
        json.writeNumberField("weight", device.weight());
        json.writeNumberField("zone", device.zone());
        json.writeEndObject();
    }
}
