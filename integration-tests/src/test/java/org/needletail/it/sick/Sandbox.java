package org.needletail.it.sick;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.needletail.it.fixture.Programs;

/** A mount namespace of a test's own, and the processes that run in it. */
final class Sandbox implements AutoCloseable {
    private final List<Process> processes = new ArrayList<>();
    private final Process holder;

    Sandbox() throws IOException {
        // It ends with its input, and so with this process at the latest.
        holder = new ProcessBuilder("unshare", "--mount", "--propagation", "private", "sh", "-c", "echo; exec cat")
                .start();
        assertThat(holder.getInputStream().read()).isEqualTo('\n');
    }

    /** Runs a script that must succeed. */
    String run(String script, Object... arguments) {
        return Programs.run(Map.of(), Programs.PROJECT, command(script, arguments));
    }

    Programs.Result attempt(String script, Object... arguments) {
        return Programs.attempt(Map.of(), Programs.PROJECT, command(script, arguments));
    }

    /** A script that ends in {@code exec} keeps its process id. */
    Process start(String script, Object... arguments) throws IOException {
        processes.add(new ProcessBuilder(command(script, arguments))
                .redirectErrorStream(true)
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .start());
        return processes.getLast();
    }

    private String[] command(String script, Object... arguments) {
        return Stream.concat(
                        Stream.of("nsenter", "--mount", "--target", holder.pid(), "sh", "-ec", script, "sh"),
                        Stream.of(arguments))
                .map(Object::toString)
                .toArray(String[]::new);
    }

    @Override
    public void close() {
        processes.add(holder);
        processes.forEach(Process::destroyForcibly);
        processes.forEach(process -> process.onExit().join());
    }
}
