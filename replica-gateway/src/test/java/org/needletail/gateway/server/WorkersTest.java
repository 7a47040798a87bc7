package org.needletail.gateway.server;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.common.Text;
import org.needletail.common.conf.ConfigException;
import org.needletail.gateway.messages.Operation;
import org.needletail.node.tasks.TaskGroup;

class WorkersTest {
    private static final byte[] CHUNK = Text.encode("abcdef");

    @TempDir
    Path dir;

    @Test
    void oneLongLivedWorkerStartsForEachMethodThatTheDriverHasWithItsSecretsOnNoCommandLine() throws Exception {
        List<ProcessHandle> writers;
        try (var rig = new Rig(dir, "", "serialize")) {
            for (int i = 0; i < 10; i++) {
                rig.write("a" + i, CHUNK);
            }
            assertThat(rig.sender.rename("a", "b")).isTrue();
            assertThat(Rig.each(rig.starts(), "method"))
                    .containsExactlyInAnyOrder("read", "write", "delete", "serialize");
            assertThat(rig.starts())
                    .allSatisfy(start -> assertThat(start.toString()).contains(Rig.SECRET, "optional"));
            writers = rig.running("write");
            for (String part : List.of("cmdline", "environ")) {
                assertThat(Files.readString(
                                Path.of("/proc/" + writers.getFirst().pid(), part), ISO_8859_1))
                        .isNotEmpty()
                        .doesNotContain(Rig.SECRET);
            }
        }
        assertThat(writers).noneMatch(ProcessHandle::isAlive);
    }

    @Test
    void workersAreAddedUnderLoadUpToTheLimit() throws Exception {
        try (var rig = new Rig(dir, "max_workers = 3");
                var tasks = new TaskGroup(8)) {
            for (int i = 0; i < 8; i++) {
                String id = "wait" + i;
                tasks.start(
                        () -> assertThat(rig.post(Operation.WRITE, id, CHUNK).summary())
                                .isEqualTo("200"));
            }
            await().until(() -> rig.calls().size() == 3);
            Files.createFile(dir.resolve("go"));
            tasks.finish();
            assertThat(rig.running("write")).hasSize(3);
            assertThat(rig.running("read")).hasSize(1);
        }
    }

    @Test
    void aWorkerThatHangsOrDiesWhileIdleIsReplaced() throws Exception {
        try (var rig = new Rig(dir, "max_workers = 1\nworker_timeout = 2")) {
            for (boolean hangs : List.of(true, false)) {
                ProcessHandle old = rig.running("write").getFirst();
                if (hangs) {
                    assertThat(rig.post(Operation.WRITE, "wait", CHUNK).status())
                            .isEqualTo(504);
                } else {
                    old.destroyForcibly();
                }
                await().until(() -> !old.isAlive() && rig.running("write").size() == 1);
                assertThat(rig.post(Operation.WRITE, "a", CHUNK).summary()).isEqualTo("200");
            }
        }
    }

    private void changeDriver(String text, String replacement) throws IOException {
        Path draft = Files.copy(dir.resolve("driver"), dir.resolve("draft"), StandardCopyOption.COPY_ATTRIBUTES);
        Files.writeString(draft, Files.readString(draft).replace(text, replacement));
        Files.move(draft, dir.resolve("driver"), StandardCopyOption.ATOMIC_MOVE);
    }

    @Test
    void allWorkersRestartOnNewCodeAndNoRequestIsDropped() throws Exception {
        try (var rig = new Rig(dir, "");
                var tasks = new TaskGroup(1)) {
            List<ProcessHandle> old = Stream.of(rig.running("read"), rig.running("write"), rig.running("delete"))
                    .flatMap(List::stream)
                    .toList();
            tasks.start(
                    () -> assertThat(rig.post(Operation.WRITE, "wait", CHUNK).summary())
                            .isEqualTo("200"));
            await().until(() -> rig.calls().size() == 1);
            changeDriver("\"one\"", "\"two\"");
            await().pollInterval(Duration.ofMillis(1)).until(() -> {
                assertThat(rig.post(Operation.DELETE, "a", null).status()).isEqualTo(200);
                return rig.calls().getLast().path("version").asText().equals("two");
            });
            Files.createFile(dir.resolve("go"));
            tasks.finish();
            await().until(() -> old.stream().noneMatch(ProcessHandle::isAlive));
            assertThat(rig.get("wait").body()).isEqualTo(CHUNK);
            assertThat(rig.calls().getLast().path("version").asText()).isEqualTo("two");
        }
    }

    @Test
    void newCodeThatDoesNotStartLeavesTheOldWorkersAndNewSecretsReachNewOnes() throws Exception {
        try (var rig = new Rig(dir, "")) {
            changeDriver("note(started=greeting)", "note(started=greeting); sys.exit(1)");
            await().until(() -> rig.starts().size() == 4);
            assertThat(rig.post(Operation.WRITE, "a", CHUNK).summary()).isEqualTo("200");

            Files.writeString(dir.resolve("secrets"), "{\"password\": \"changed\"}");
            changeDriver("; sys.exit(1)", "");
            await().until(() -> rig.starts().stream()
                    .anyMatch(start -> start.toString().contains("changed")
                            && start.path("method").asText().equals("write")));
        }
    }

    @Test
    void aDriverThatCannotStartIsNamed() throws Exception {
        var rig = new Rig(dir, "");
        rig.close();
        changeDriver("\"delete\", *", "*");
        assertThatThrownBy(rig::start)
                .isInstanceOf(ConfigException.class)
                .hasMessageContaining("read, write and delete");
        Files.writeString(dir.resolve("secrets"), Rig.SECRET);
        assertThatThrownBy(rig::start).hasMessageContaining("not a JSON object").hasMessageNotContaining(Rig.SECRET);
        Files.delete(dir.resolve("driver"));
        assertThatThrownBy(rig::start).hasMessageContaining("executable");
    }
}
