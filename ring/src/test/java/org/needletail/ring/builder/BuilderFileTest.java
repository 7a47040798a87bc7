package org.needletail.ring.builder;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.needletail.ring.builder.Clusters.CLOCK;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.common.Text;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.pickle.Bytes;
import org.needletail.common.pickle.Pickle;
import org.needletail.ring.Ring;
import org.needletail.ring.Swift;

class BuilderFileTest {
    private Path file;
    private Ring swiftsRing;

    @BeforeEach
    void copySwiftsFiles(@TempDir Path folder) throws IOException {
        file = Swift.fixture("object.builder", folder);
        swiftsRing = Ring.read(Swift.fixture("object.ring.gz", folder));
    }

    @Test
    void swiftsBuilderGivesSwiftsRingAndIsSavedUnchanged() throws IOException {
        Map<Object, Object> before = content();
        RingBuilder builder = RingBuilder.load(file, CLOCK);
        builder.save(file);

        assertThat(builder.ring()).isEqualTo(swiftsRing);
        assertThat(content()).isEqualTo(before);
    }

    @Test
    void entriesThatWeDoNotUseSurviveARebalance() throws IOException {
        RingBuilder builder = RingBuilder.load(file, CLOCK);
        builder.remove(1);
        builder.rebalance(1);
        builder.save(file);

        assertThat(content()).containsEntry("owner", "storage");
        List<?> devices = (List<?>) content().get("devs");
        assertThat(((Map<?, ?>) devices.getFirst()).get("rack")).isEqualTo("top");
        assertThat(devices.get(1)).isNull();
    }

    @Test
    void readsTheByteStringsOfPython2() throws IOException {
        Files.write(file, Pickle.write(asPython2(content())));
        assertThat(RingBuilder.load(file, CLOCK).ring()).isEqualTo(swiftsRing);
    }

    @Test
    void aDamagedBuilderIsRefusedWithTheCause() throws IOException {
        assertRefused("part_power", 7L, "does not cover 128 partitions");
        assertRefused("replicas", "three", "\"replicas\" is missing or not a number");
        assertRefused("devs", List.of(), "which it does not list");
        assertRefused("_last_part_moves", List.of(1L), "record of moves");
    }

    private void assertRefused(String key, Object value, String why) throws IOException {
        Map<Object, Object> content = content();
        content.put(key, value);
        Path damaged = Files.write(file.resolveSibling("damaged.builder"), Pickle.write(content));
        assertThatThrownBy(() -> RingBuilder.load(damaged, CLOCK))
                .isInstanceOf(ConfigException.class)
                .hasMessageContainingAll(damaged.toString(), why, "backups");
    }

    private static Object asPython2(Object value) {
        return switch (value) {
            case String text -> Bytes.of(Text.encode(text));
            case List<?> list -> list.stream().map(BuilderFileTest::asPython2).toList();
            case Map<?, ?> map -> {
                Map<Object, Object> converted = new LinkedHashMap<>();
                map.forEach((key, item) -> converted.put(asPython2(key), asPython2(item)));
                yield converted;
            }
            case null, default -> value;
        };
    }

    private Map<Object, Object> content() throws IOException {
        return new LinkedHashMap<>((Map<?, ?>) Pickle.read(Files.readAllBytes(file)));
    }
}
