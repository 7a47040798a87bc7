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

/**
 * Reads a ring: gzip around a magic number and a version. Version 1 goes on with a JSON header and a row of 16-bit device
 * ids per replica. Version 2 has the same in {@link RingSections}, and its ids may be wider.
 */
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
            return formatOf(file, in) == FORMAT_VERSION ? version1(file, in) : version2(file, new RingSections(in));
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

    private static int formatOf(Path file, DataInputStream in) throws IOException {
        if (in.readInt() != MAGIC) {
            throw new ConfigException(file + ": this is not a ring, or is an old pickled one; " + REWRITE);
        }
        int version = in.readUnsignedShort();
        if (version != FORMAT_VERSION && version != 2) {
            throw new ConfigException(
                    file + ": this is a version " + version + " ring, and only versions 1 and 2 are read; " + REWRITE);
        }
        return version;
    }

    private static Ring version1(Path file, DataInputStream in) throws IOException {
        int length = in.readInt();
        require(length > 0 && length <= MAX_HEADER_BYTES, "its header has an impossible length");
        JsonNode header = new ObjectMapper().readTree(in.readNBytes(length));
        int partPower = partPower(header);
        int rowCount = integer(header, "replica_count");
        if (rowCount == 0) {
            throw unassigned(file);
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
        return ring(header, header.path("devs"), rows);
    }

    private static Ring version2(Path file, RingSections sections) throws IOException {
        JsonNode header = sections.json("swift/ring/metadata");
        int partitions = 1 << partPower(header);
        int width = integer(header, "dev_id_bytes");
        ByteBuffer table = sections.bytes("swift/ring/assignments");
        if (!table.hasRemaining()) {
            throw unassigned(file);
        }
        require(width == 2 || width == 4 || width == 8, "its device ids have an impossible width");
        require(table.remaining() % width == 0, "its table ends in part of an entry");
        require(table.remaining() / width / partitions <= MAX_ROWS, "its replica count is impossible");
        List<char[]> rows = new ArrayList<>();
        while (table.hasRemaining()) {
            char[] row = new char[Math.min(partitions, table.remaining() / width)];
            for (int partition = 0; partition < row.length; partition++) {
                long id = width == 2 ? table.getChar() : width == 4 ? table.getInt() : table.getLong();
                if (id < 0 || id > Character.MAX_VALUE) {
                    throw new ConfigException(
                            file
                                    + ": the ring has device ids above 65535, which Needletail cannot hold; keep such a cluster on Swift");
                }
                row[partition] = (char) id;
            }
            rows.add(row);
        }
        return ring(header, sections.json("swift/ring/devices"), rows);
    }

    private static ConfigException unassigned(Path file) {
        return new ConfigException(file + ": the ring assigns no partitions; run `needletail ring BUILDER rebalance`");
    }

    private static int partPower(JsonNode header) {
        int partPower = Integer.SIZE - integer(header, "part_shift");
        require(
                partPower >= 0 && partPower <= Ring.MAX_PART_POWER,
                "its partition power is not from 0 to " + Ring.MAX_PART_POWER);
        return partPower;
    }

    private static Ring ring(JsonNode header, JsonNode devices, List<char[]> rows) {
        return new Ring(
                partPower(header),
                devices(devices),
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

    static void require(boolean holds, String otherwise) {
        if (!holds) {
            throw new IllegalArgumentException(otherwise);
        }
    }
}
