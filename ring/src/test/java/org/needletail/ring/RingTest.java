package org.needletail.ring;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Random;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.common.conf.ConfigException;

class RingTest {
    private static final String OLD_HEADER = """
            {"part_shift": 31, "replica_count": 1, "byteorder": "big", "next_part_power": 2,
             "devs": [null, {"id": 1, "zone": 2, "ip": "10.0.0.1", "port": 6000, "device": "sda", "weight": 1}]}""";

    @TempDir
    Path folder;

    @Test
    void findsThePrimariesAndHandoffsThatSwiftFound() throws IOException {
        Ring ring = Ring.read(Swift.fixture("object.ring.gz", folder));

        assertThat(Swift.fixture("object.lookups", folder)).hasContent(Swift.lookups(ring));
        assertThat(ring.replicaCount()).isEqualTo(3.25);
        assertThat(ring.partition("fc000000000000000000000000000000")).isEqualTo(63);
        assertThat(ring.partition("07ffffffffffffffffffffffffffffff")).isEqualTo(1);
        assertThat(ring.nextPartPower()).isEmpty();
        assertThat(ring.devices())
                .hasSize(23)
                .startsWith(new Device(0, 1, 1, "10.1.1.1", 6200, "fd00::1", 6300, "sda", 100, "café"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"version2.ring.gz", "version2-wide.ring.gz"})
    void readsTheSameRingAsLaterSwiftWritesIt(String name) throws IOException {
        Path file = Swift.fixture(name, folder);
        assertThat(Ring.read(file)).isEqualTo(Ring.read(Swift.fixture("object.ring.gz", folder)));

        byte[] bytes = Files.readAllBytes(file);
        bytes[bytes.length / 2] ^= 1;
        assertRefused(Files.write(file, bytes), "damaged");
        assertRefused(ringFile(2, OLD_HEADER, ""), "it has no index");
    }

    @Test
    void aWrittenRingReadsBackAndLeavesNoOtherFile() throws IOException {
        Path file = Swift.fixture("object.ring.gz", folder);
        Ring ring = Ring.read(file);
        ring.write(file);

        assertThat(Ring.read(file).devices()).isEqualTo(ring.devices());
        assertThat(Swift.lookups(Ring.read(file))).isEqualTo(Swift.lookups(ring));
        assertThat(folder.toFile().list()).containsExactly("object.ring.gz");
    }

    @Test
    void readsABigEndianRingWithoutRegionsOrReplicationAddresses() throws IOException {
        Ring ring = Ring.read(ringFile(1, OLD_HEADER, "\0\1\0\1"));

        assertThat(ring.primaries(1))
                .containsExactly(new Device(1, 1, 2, "10.0.0.1", 6000, "10.0.0.1", 6000, "sda", 1, ""));
        assertThat(ring.nextPartPower()).hasValue(2);
        assertThat(ring.handoffs(0)).isExhausted();
    }

    @Test
    void aBadRingIsRefusedWithTheFileTheCauseAndTheFix() throws IOException {
        assertRefused(folder.resolve("absent.ring.gz"), "no such ring", "needletail ring");
        assertRefused(Files.writeString(folder.resolve("text"), "plain text"), "GZIP", "write_ring");
        assertRefused(ringFile(3, OLD_HEADER, ""), "version 3 ring", "write_ring");
        assertRefused(ringFile(1, "{", ""), "not JSON");
        assertRefused(ringFile(1, OLD_HEADER, "\0\1"), "does not cover 2 partitions");
        assertRefused(ringFile(1, OLD_HEADER, "\0\1\0\0"), "device 0, which it does not list");
        assertRefused(ringFile(1, OLD_HEADER.replace("6000", "null"), "\0\1\0\1"), "\"port\"");
        assertRefused(ringFile(1, OLD_HEADER.replace("count\": 1", "count\": 0"), ""), "rebalance");
    }

    @Test
    void aRingCutShortOrWithAWrongChecksumIsRefused() throws IOException {
        Path file = Swift.fixture("object.ring.gz", folder);
        byte[] bytes = Files.readAllBytes(file);
        for (int length = 0; length < bytes.length; length += 7) {
            assertRefused(Files.write(file, Arrays.copyOf(bytes, length)), "damaged");
        }
        bytes[bytes.length - 6] ^= 1;
        assertRefused(Files.write(file, bytes), "damaged");
    }

    /** Above 2^16 partitions Swift samples the table. Some devices here are so rare that a sample misses them. */
    @ParameterizedTest
    @ValueSource(ints = {0, 3, 10, 18})
    @Tag("swift")
    void swiftReadsOurRingAndFindsTheSameHandoffs(int partPower) throws Exception {
        var random = new Random(partPower);
        List<Device> devices = new ArrayList<>();
        for (int id = 0; id < 40; id++) {
            String ip = "10.0.0." + random.nextInt(3);
            devices.add(new Device(id, random.nextInt(3), random.nextInt(3), ip, 1, ip, 2, "d" + id, 1, ""));
        }
        List<char[]> rows = List.of(new char[1 << partPower], new char[(1 << partPower) / 2]);
        for (char[] row : rows) {
            for (int i = 0; i < row.length; i++) {
                row[i] = (char) random.nextInt(38);
            }
        }
        rows.getFirst()[0] = 39;
        var ring = new Ring(partPower, devices, rows, OptionalInt.empty(), OptionalLong.empty());
        ring.write(folder.resolve("ours.ring.gz"));

        assertThat(Swift.lookups(ring)).isEqualTo(Swift.ask("lookups", folder.resolve("ours.ring.gz")));
    }

    private static void assertRefused(Path file, String... phrases) {
        assertThatThrownBy(() -> Ring.read(file))
                .isInstanceOf(ConfigException.class)
                .hasMessageStartingWith(file.toString())
                .hasMessageContainingAll(phrases);
    }

    private Path ringFile(int version, String header, String table) throws IOException {
        Path file = folder.resolve("made.ring.gz");
        try (var out = new DataOutputStream(new GZIPOutputStream(Files.newOutputStream(file)))) {
            out.writeBytes("R1NG");
            out.writeShort(version);
            out.writeInt(header.length());
            out.write((header + table).getBytes(ISO_8859_1));
        }
        return file;
    }
}
