package org.needletail.ring;

import com.fasterxml.jackson.core.JacksonException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;
import org.needletail.common.conf.ConfigException;

/** Reads a version 1 ring: gzip around a magic number, a JSON header, and a row of 16-bit device ids per replica. */
final class RingReader {
    static final int MAGIC = 'R' << 24 | '1' << 16 | 'N' << 8 | 'G';
    static final int FORMAT_VERSION = 1;

    private static final int MAX_HEADER_BYTES = 64 << 20;
    private static final int MAX_ROWS = 0xFFFF;
    private static final String REWRITE = "write it again with `needletail ring BUILDER write_ring`";

    private RingReader() {}

    static Ring read(Path file) {
        try (InputStream raw = Files.newInputStream(file);
                var in = new DataInputStream(new GZIPInputStream(raw, 1 << 16))) {
            checkFormat(file, in);
            return body(file, in);
        } catch (NoSuchFileException e) {
            throw new ConfigException(
                    file + ": there is no such ring; copy it here, or build it with `needletail ring`", e);
        } catch (EOFException e) {
            throw damaged(file, "it is cut short", e);
        } catch (JacksonException e) {
            throw damaged(file, "its header is not JSON", e);
        } catch (ZipException | IllegalArgumentException e) {
            throw damaged(file, e.getMessage(), e);
        } catch (IOException e) {
            throw new ConfigException(file + ": the ring cannot be read (" + e + "); check the path and its mode", e);
        }
    }

    private static ConfigException damaged(Path file, @Nullable String why, Exception cause) {
        return new ConfigException(file + ": the ring is damaged (" + why + "); copy it again, or " + REWRITE, cause);
    }

    private static void checkFormat(Path file, DataInputStream in) throws IOException {
        if (in.readInt() != MAGIC) {
            throw new ConfigException(file + ": this is not a ring, or is an old pickled one; " + REWRITE);
        }
        int version = in.readUnsignedShort();
        if (version != FORMAT_VERSION) {
            throw new ConfigException(
                    file + ": this is a version " + version + " ring, and only version 1 is read; " + REWRITE);
        }
    }

    private static Ring body(Path file, DataInputStream in) throws IOException {
        int length = in.readInt();
        require(length > 0 && length <= MAX_HEADER_BYTES, "its header has an impossible length");
        JsonNode header = new ObjectMapper().readTree(in.readNBytes(length));
        int partPower = Integer.SIZE - integer(header, "part_shift");
        require(
                partPower >= 0 && partPower <= Ring.MAX_PART_POWER,
                "its partition power is not from 0 to " + Ring.MAX_PART_POWER);
        int rowCount = integer(header, "replica_count");
        if (rowCount == 0) {
            throw new ConfigException(
                    file + ": the ring assigns no partitions; run `needletail ring BUILDER rebalance`");
        }
        require(rowCount > 0 && rowCount <= MAX_ROWS, "its replica count is impossible");
        ByteOrder order = byteOrder(header);
        List<char[]> rows = new ArrayList<>();
        for (int replica = 0; replica < rowCount; replica++) {
            byte[] bytes = in.readNBytes(Character.BYTES << partPower);
            require(bytes.length % Character.BYTES == 0, "its table ends in half an entry");
            char[] row = new char[bytes.length / Character.BYTES];
            ByteBuffer.wrap(bytes).order(order).asCharBuffer().get(row);
            rows.add(row);
        }
        // Reading to the end is also what checks gzip's CRC.
        require(in.read() < 0, "it goes on after its table");
        return new Ring(
                partPower,
                devices(header.path("devs")),
                rows,
                header.hasNonNull("next_part_power")
                        ? OptionalInt.of(integer(header, "next_part_power"))
                        : OptionalInt.empty(),
                header.hasNonNull("version")
                        ? OptionalLong.of(header.path("version").asLong())
                        : OptionalLong.empty());
    }

    private static ByteOrder byteOrder(JsonNode header) {
        return switch (header.path("byteorder").asText("")) {
            case "little" -> ByteOrder.LITTLE_ENDIAN;
            case "big" -> ByteOrder.BIG_ENDIAN;
            case "" -> ByteOrder.nativeOrder();
            default -> throw new IllegalArgumentException("its byte order is neither little nor big");
        };
    }

    private static List<@Nullable Device> devices(JsonNode list) {
        require(list.isArray(), "it has no list of devices");
        List<@Nullable Device> devices = new ArrayList<>();
        for (JsonNode entry : list) {
            devices.add(entry.isNull() ? null : device(entry));
        }
        return devices;
    }

    /** Old rings have no region and no replication address. */
    private static Device device(JsonNode entry) {
        return new Device(
                integer(entry, "id"),
                entry.hasNonNull("region") ? integer(entry, "region") : 1,
                integer(entry, "zone"),
                text(entry, "ip"),
                integer(entry, "port"),
                text(entry, entry.hasNonNull("replication_ip") ? "replication_ip" : "ip"),
                integer(entry, entry.hasNonNull("replication_port") ? "replication_port" : "port"),
                text(entry, "device"),
                entry.path("weight").asDouble(),
                entry.path("meta").asText(""));
    }

    private static int integer(JsonNode object, String key) {
        require(object.path(key).isInt(), "\"" + key + "\" is missing or not a whole number");
        return object.path(key).intValue();
    }

    private static String text(JsonNode object, String key) {
        require(object.path(key).isTextual(), "\"" + key + "\" is missing or not text");
        return object.path(key).asText();
    }

    private static void require(boolean holds, String otherwise) {
        if (!holds) {
            throw new IllegalArgumentException(otherwise);
        }
    }
}
