package org.needletail.it.fuzz;

import com.sun.management.ThreadMXBean;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.needletail.common.Md5;
import org.needletail.testkit.Data;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs one target within a budget of memory. The static methods are what Jazzer calls, by name. */
public final class Fuzzer implements AutoCloseable {
    /** Garbage counts too, so this also catches work that grows faster than the input. */
    private static final long BASE_BYTES = 64 << 20;

    private static final long BYTES_PER_INPUT_BYTE = 16 << 10;
    private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();

    static final Map<String, Maker> TARGETS = new TreeMap<>(Map.ofEntries(
            target("builder", BuilderTarget::new),
            target("conf", ConfTarget::new),
            target("gateway", GatewayTarget::new),
            target("lifepoints", _ -> new LifepointTarget()),
            target("manifest", ManifestTarget::new),
            target("mime", _ -> new MimeTarget()),
            target("pickle", _ -> new PickleTarget()),
            target("ranges", _ -> new RangeTarget()),
            target("ring", RingTarget::new),
            target("s3-body", _ -> new S3BodyTarget()),
            target("s3-signature", S3SignatureTarget::new),
            target("ssync", SsyncTarget::new),
            target("tar", TarTarget::new),
            target("values", _ -> new ValueTarget())));

    private static Fuzzer running;

    private final Path scratch;
    private final FuzzTarget target;

    interface Maker {
        FuzzTarget make(Path scratch) throws IOException;
    }

    private static Map.Entry<String, Maker> target(String name, Maker maker) {
        return Map.entry(name, maker);
    }

    Fuzzer(Maker maker) throws IOException {
        scratch = Files.createTempDirectory("needletail-fuzz-");
        target = maker.make(scratch);
    }

    List<byte[]> seeds() throws IOException {
        return target.seeds();
    }

    boolean check(byte[] input) throws IOException {
        long budget = BASE_BYTES + BYTES_PER_INPUT_BYTE * input.length;
        // The first try may have loaded classes.
        for (int tries = 0; tries < 2; tries++) {
            long before = THREADS.getCurrentThreadAllocatedBytes();
            boolean taken = target.check(input);
            if (THREADS.getCurrentThreadAllocatedBytes() - before <= budget) {
                return taken;
            }
        }
        throw new AssertionError(input.length + " bytes of input took more than " + budget + " of memory");
    }

    @Override
    public void close() throws IOException {
        target.close();
        Data.deleteTree(scratch);
    }

    /** Prints the targets that are named, or all. */
    public static void main(String[] names) {
        if (!TARGETS.keySet().containsAll(List.of(names))) {
            System.err.println("The targets are " + TARGETS.keySet());
            System.exit(2);
        }
        System.out.println(String.join(" ", names.length == 0 ? TARGETS.keySet() : List.of(names)));
    }

    /** Takes the target's name, and the folder of its corpus. */
    public static void fuzzerInitialize(String[] arguments) throws IOException {
        ((ch.qos.logback.classic.Logger) LoggerFactory.getLogger(Logger.ROOT_LOGGER_NAME))
                .setLevel(ch.qos.logback.classic.Level.OFF);
        running = new Fuzzer(TARGETS.get(arguments[0]));
        for (byte[] seed : running.seeds()) {
            Files.write(Path.of(arguments[1], Md5.hex(seed)), seed);
        }
    }

    public static void fuzzerTestOneInput(byte[] input) throws IOException {
        running.check(input);
    }

    public static void fuzzerTearDown() throws IOException {
        running.close();
    }
}
