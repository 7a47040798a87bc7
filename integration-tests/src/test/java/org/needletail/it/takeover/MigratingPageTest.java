package org.needletail.it.takeover;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.it.fixture.Programs;
import org.needletail.it.fixture.SwiftPeer;
import org.needletail.testkit.Client;

/** Runs every command of {@code docs/migrating.md}, as it stands there, on node 1 and the proxy. */
@Tag("swift")
@Tag("full")
class MigratingPageTest {
    private static final Pattern HEADING_OR_COMMANDS = Pattern.compile("(?ms)^## ([^\\n]*)|^```sh\\n(.*?)^```");
    private static final int NODE_1 = 16210;

    /** Debian has no swift-init, so this stands in for it. */
    private static final String SWIFT_INIT = """
        #!/bin/bash
        declare -A servers=([all]='object-1 container-1 account-1' [proxy]='proxy') verbs=([stop]=down [start]=start)
        exec "$SWIFT_PEER" "${verbs[$2]:?}" "$CLUSTER" ${servers[$1]:?}
        """;

    @AutoClose
    private final MixedCluster cluster = new MixedCluster();

    private final Map<String, String> unused = new LinkedHashMap<>();
    private final List<Process> started = new ArrayList<>();

    @TempDir
    private Path host;

    @Test
    void thePageTakesANodeAndTheProxyOverAndHandsThemBack() throws Exception {
        prepareHost();
        // Before Swift starts, which shows that it ignores the line.
        finish("Allow the storage ports");
        cluster.startRsync();
        cluster.runAll(Software.SWIFT);
        List<DataSet> sets = DataSet.store(cluster.client());

        finish("Check every node first");
        Process node = serve("Swap a storage node", NODE_1, NODE_1 + 1, NODE_1 + 2);
        sets.forEach(set -> set.assertServedBy(cluster.client()));
        Process proxy = serve("Swap the proxies", cluster.port());
        cluster.client().head("").expect(401);
        try (Client client = new Client(cluster.port()).login("test:tester", "testing")) {
            sets.forEach(set -> set.change(client));
            sets.forEach(set -> set.assertServedBy(client));
        }

        stop(node);
        finish("Hand a storage node back");
        stop(proxy);
        finish("Hand the proxies back");
        cluster.client().get("/healthcheck").expect(200);
        cluster.stop(List.of("object-2"));
        // Swift's proxy must not answer from what it had cached before the swap.
        cluster.run(Software.SWIFT, MixedCluster.PROXY);
        sets.forEach(set -> set.assertServedBy(cluster.client()));
        cluster.assertAuditorsQuarantineNothing(1);
        assertThat(unused).isEmpty();
    }

    @AfterEach
    void stopWhatIsLeft() {
        started.forEach(MigratingPageTest::stop);
    }

    private void prepareHost() throws IOException {
        Matcher part = HEADING_OR_COMMANDS.matcher(Files.readString(Programs.PROJECT.resolve("docs/migrating.md")));
        for (String heading = ""; part.find(); ) {
            if (part.group(1) == null) {
                unused.merge(heading, part.group(2).replace("/etc/swift", host.toString()), String::concat);
            } else {
                heading = part.group(1);
            }
        }
        for (String server : List.of("object-1", "container-1", "account-1", "proxy")) {
            Files.createSymbolicLink(host.resolve(server.replace("-1", "") + "-server.conf"), cluster.conf(server));
        }
        Files.createSymbolicLink(host.resolve("swift.conf"), cluster.conf("swift"));
        Files.createSymbolicLink(host.resolve("needletail"), Path.of(Programs.LAUNCHER));
        Files.setPosixFilePermissions(
                Files.writeString(host.resolve("swift-init"), SWIFT_INIT),
                PosixFilePermissions.fromString("rwx------"));
    }

    private Process start(String heading) throws IOException {
        assertThat(unused).containsKey(heading);
        var shell = new ProcessBuilder("bash", "-ec", unused.remove(heading))
                .redirectErrorStream(true)
                .redirectOutput(host.resolve(heading).toFile());
        shell.environment().merge("PATH", host + ":", (path, first) -> first + path);
        shell.environment().put("SWIFT_PEER", SwiftPeer.SCRIPT);
        shell.environment().put("CLUSTER", cluster.root().toString());
        started.add(shell.start());
        return started.getLast();
    }

    private void finish(String heading) throws IOException, InterruptedException {
        Process shell = start(heading);
        assertThat(shell.waitFor(Duration.ofMinutes(5))).isTrue();
        assertThat(shell.exitValue())
                .as(Files.readString(host.resolve(heading)))
                .isZero();
    }

    private Process serve(String heading, int... ports) throws IOException {
        Process shell = start(heading);
        for (int port : ports) {
            await().atMost(Duration.ofMinutes(1))
                    .until(() -> !shell.isAlive()
                            || Files.readString(host.resolve(heading)).contains("listens on 127.0.0.1:" + port));
        }
        assertThat(shell.isAlive()).as(Files.readString(host.resolve(heading))).isTrue();
        return shell;
    }

    private static void stop(Process shell) {
        List<ProcessHandle> children = shell.children().toList();
        shell.destroy();
        children.forEach(ProcessHandle::destroy);
        shell.onExit().join();
        children.forEach(child -> child.onExit().join());
    }
}
