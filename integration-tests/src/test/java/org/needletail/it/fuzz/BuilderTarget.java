package org.needletail.it.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.needletail.common.pickle.Bytes;
import org.needletail.common.pickle.Pickle;
import org.needletail.common.pickle.PickleException;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;
import org.needletail.ring.builder.RingBuilder;
import org.needletail.ring.builder.RingCommand;
import org.needletail.testkit.Data;

/** The ring command lists a builder or refuses it by name, and a ring that it writes from one can be used. */
final class BuilderTarget implements FuzzTarget {
    private static final InstantSource CLOCK = InstantSource.fixed(Instant.ofEpochSecond(1_800_000_000));
    private static final int MAX_PARTITION_POWER = 10;
    private static final int MAX_REPLICAS = 32;

    private final Path folder;

    BuilderTarget(Path scratch) {
        folder = scratch.resolve("rings");
    }

    @Override
    public List<byte[]> seeds() throws IOException {
        Path file = Files.createDirectories(folder).resolve("seed.builder");
        var builder = new RingBuilder(2, 1.5, 1, CLOCK);
        for (int zone = 1; zone <= 2; zone++) {
            builder.add(new Device(-1, 1, zone, "a" + zone, 1, "b", 2, "d", 100, ""));
        }
        builder.rebalance(1);
        builder.save(file);
        return List.of(Files.readAllBytes(file));
    }

    @Override
    public boolean check(byte[] input) throws IOException {
        if (asksForALargeRing(input)) {
            return false;
        }
        Data.deleteTree(folder);
        Path file = Files.write(Files.createDirectories(folder).resolve("object.builder"), input);
        boolean taken = run(file.toString());
        if (taken && run(file.toString(), "write_ring")) {
            RingTarget.use(Ring.read(folder.resolve("object.ring.gz")));
        }
        return taken;
    }

    /** A builder that has not been rebalanced is small, and rightly takes the memory of the ring that it describes. */
    private static boolean asksForALargeRing(byte[] input) {
        try {
            return Pickle.read(input) instanceof Map<?, ?> fields
                    && (exceeds(fields, "part_power", MAX_PARTITION_POWER)
                            || exceeds(fields, "replicas", MAX_REPLICAS));
        } catch (PickleException notABuilder) {
            return false;
        }
    }

    private static boolean exceeds(Map<?, ?> fields, String name, int limit) {
        return Stream.of(name, new Bytes(name))
                .anyMatch(key -> fields.get(key) instanceof Number value && value.doubleValue() > limit);
    }

    private static boolean run(String... arguments) {
        var errors = new ByteArrayOutputStream();
        int status = RingCommand.run(
                List.of(arguments),
                new PrintStream(OutputStream.nullOutputStream(), false, UTF_8),
                new PrintStream(errors, true, UTF_8),
                CLOCK);
        assertThat(status < 2 || errors.size() > 0)
                .as("a failure has a message")
                .isTrue();
        return status < 2;
    }
}
