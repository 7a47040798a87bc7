package org.needletail.it.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.needletail.common.Json;
import org.needletail.common.Text;
import org.needletail.common.conf.ConfigException;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;

/** A ring that is read can be used, and is written and read back the same. The input is what its gzip holds. */
final class RingTarget implements FuzzTarget {
    private static final String DEVICES = """
            [{"id": 0, "zone": 1, "ip": "a", "port": 1, "device": "d", "weight": 1.5, "meta": ""}, null,
             {"id": 2, "region": 2, "zone": 1, "ip": "b", "port": 1, "replication_ip": "c", "device": "e"}]""";
    private static final String TABLE = "\0\0\0\2\0\2\0\0";

    private final Path file;

    RingTarget(Path scratch) {
        file = scratch.resolve("object.ring.gz");
    }

    @Override
    public List<byte[]> seeds() {
        String header = "{\"byteorder\": \"big\", \"part_shift\": 31, \"replica_count\": 2, \"version\": 3, \"devs\": "
                + DEVICES + "}";
        var first = ByteBuffer.allocate(1024)
                .put(Text.encode("R1NG\0\1"))
                .putInt(header.length())
                .put(Text.encode(header + TABLE));
        var second = ByteBuffer.allocate(1024).put(Text.encode("R1NG\0\2"));
        Map<String, List<Integer>> index = new TreeMap<>();
        index.put("swift/ring/metadata", List.of(0, section(second, "{\"part_shift\": 30, \"dev_id_bytes\": 2}")));
        index.put("swift/ring/devices", List.of(0, section(second, DEVICES)));
        index.put("swift/ring/assignments", List.of(0, section(second, TABLE)));
        int place = section(second, Json.writeString(index));
        second.putLong(place).putLong(0);
        return List.of(
                Arrays.copyOf(first.array(), first.position()), Arrays.copyOf(second.array(), second.position()));
    }

    private static int section(ByteBuffer ring, String content) {
        int place = ring.position();
        ring.putLong(content.length()).put(Text.encode(content));
        return place;
    }

    @Override
    public boolean check(byte[] input) throws IOException {
        Files.write(file, Inputs.gzip(input));
        Ring ring;
        try {
            ring = Ring.read(file);
        } catch (ConfigException refused) {
            assertThat(refused.getMessage()).startsWith(file.toString());
            return false;
        }
        use(ring);
        ring.write(file);
        assertThat(Ring.read(file)).isEqualTo(ring);
        return true;
    }

    static void use(Ring ring) {
        for (String hash : List.of("00000000", "ffffffff")) {
            int partition = ring.partition(hash);
            List<Device> offered = new ArrayList<>(ring.primaries(partition));
            assertThat(offered).isNotEmpty();
            ring.handoffs(partition).forEachRemaining(offered::add);
            assertThat(offered).doesNotHaveDuplicates().isSubsetOf(ring.devices());
        }
    }
}
