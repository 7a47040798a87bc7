package org.needletail.ring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Real Swift, and the files it wrote. */
public final class Swift {
    /** How a command ended. */
    public record Result(int status, String output) {}

    private Swift() {}

    /** Copies one of the files that Swift wrote into a folder. */
    public static Path fixture(String name, Path folder) throws IOException {
        try (InputStream in = Swift.class.getResourceAsStream("/swift/" + name)) {
            return Files.write(folder.resolve(name), in.readAllBytes());
        }
    }

    /** Runs one of the verbs of oracle.py. */
    public static String ask(String verb, Path file) throws IOException, InterruptedException {
        Path oracle = fixture("oracle.py", file.getParent());
        Result result = run(List.of("/usr/bin/python3", oracle.toString(), verb, file.toString()));
        assertThat(result.status()).as(result.output()).isZero();
        return result.output();
    }

    public static Result ringBuilder(Path builder, String arguments) throws IOException, InterruptedException {
        List<String> command = new ArrayList<>(List.of("swift-ring-builder", builder.toString()));
        command.addAll(words(arguments));
        return run(command);
    }

    public static List<String> words(String line) {
        return line.isEmpty() ? List.of() : List.of(line.split(" ", -1));
    }

    /** What {@code oracle.py lookups} should print for this ring. */
    public static String lookups(Ring ring) {
        var lines = new StringBuilder();
        int count = ring.partitionCount();
        for (int partition = 0; partition < count; partition += Math.max(1, count / 64)) {
            List<Integer> handoffs = new ArrayList<>();
            ring.handoffs(partition).forEachRemaining(device -> handoffs.add(device.id()));
            List<Integer> primaries =
                    ring.primaries(partition).stream().map(Device::id).toList();
            lines.append(partition + " " + primaries + " " + handoffs + "\n");
        }
        return lines.toString();
    }

    private static Result run(List<String> command) throws IOException, InterruptedException {
        Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
        process.getOutputStream().close();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        return new Result(process.waitFor(), output);
    }
}
