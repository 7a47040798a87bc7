package org.needletail.it.users;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.stream.Stream;
import org.needletail.common.Text;
import org.needletail.it.fixture.Programs;

/** {@code ./needletail start}, as a process of its own under {@code nohup}, with keys that the test knows. */
final class StoreProcess implements AutoCloseable {
    static final String ACCESS_KEY = "first";
    static final String SECRET = "a-secret-of-the-test";

    private final Path dir;
    private final int port;
    private final Process process;
    private final Path output;

    /** Returns once it is ready. The folders are named relative to {@code dir}. */
    StoreProcess(Path dir, int port, String... arguments) throws IOException {
        this.dir = dir;
        this.port = port;
        output = Files.createTempFile(dir, "start-", ".out");
        var builder = new ProcessBuilder(command(port, arguments))
                .directory(dir.toFile())
                .redirectErrorStream(true)
                .redirectOutput(output.toFile());
        builder.environment().putAll(environment(dir, port));
        process = builder.start();
        try {
            await().atMost(Duration.ofMinutes(5)).until(() -> output().contains("# Ready at") || !process.isAlive());
            assertThat(output()).contains("# Ready at");
        } catch (RuntimeException | AssertionError e) {
            close();
            throw e;
        }
    }

    private static String[] command(int port, String... arguments) {
        return Stream.concat(
                        Stream.of("nohup", Programs.LAUNCHER, "start", "--port", Integer.toString(port)),
                        Stream.of(arguments))
                .toArray(String[]::new);
    }

    private static Map<String, String> environment(Path dir, int port) {
        return Map.of(
                "NEEDLETAIL_ACCESS_KEY",
                ACCESS_KEY,
                "NEEDLETAIL_SECRET_KEY",
                SECRET,
                "XDG_STATE_HOME",
                dir.resolve("state").toString(),
                "AWS_ENDPOINT_URL",
                "http://127.0.0.1:" + port,
                "AWS_ACCESS_KEY_ID",
                ACCESS_KEY,
                "AWS_SECRET_ACCESS_KEY",
                SECRET);
    }

    /** Gives the message of a start that must fail. */
    static String refusal(Path dir, int port, String... arguments) {
        Programs.Result result = Programs.attempt(environment(dir, port), dir, command(port, arguments));
        assertThat(result.status()).as(result.output()).isEqualTo(1);
        return result.output();
    }

    /** Another command, as the administrator. */
    Programs.Result needletail(String... arguments) {
        return Programs.attempt(
                environment(dir, port),
                dir,
                Stream.concat(Stream.of(Programs.LAUNCHER), Stream.of(arguments))
                        .toArray(String[]::new));
    }

    void signal(String name) {
        Programs.run(Map.of(), dir, "kill", "-" + name, Long.toString(process.pid()));
    }

    String output() throws IOException {
        return Text.decode(Files.readAllBytes(output));
    }

    @Override
    public void close() {
        process.destroy();
        process.onExit().join();
    }
}
