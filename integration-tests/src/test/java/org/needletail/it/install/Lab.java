package org.needletail.it.install;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.needletail.it.fixture.Programs;
import org.needletail.it.fixture.Programs.Result;
import org.needletail.testkit.Data;

/**
 * Machines on a network of their own, made of namespaces. Each has this machine's programs under an overlay, but no
 * Java and no checkout, and what is installed on it stays in a temporary folder. It needs root.
 */
final class Lab implements AutoCloseable {
    /** The operator's machine, which also holds the switch. */
    static final String DESK = "desk";

    private static final String SCRIPTS =
            Programs.PROJECT.resolve("integration-tests/src/test/resources/lab").toString();

    private final Path root = Files.createTempDirectory("needletail-lab-");
    private final Map<String, Process> running = new HashMap<>();
    private int cables;

    Lab() throws IOException {
        Programs.run(Map.of(), root, "cp", "-R", SCRIPTS + "/bin", ".");
        Files.setPosixFilePermissions(root, PosixFilePermissions.fromString("rwx--x--x"));
        // The desk keeps this machine's process ids, by which its ssh finds the others.
        boot(DESK, List.of(), List.of());
        run(DESK, "ip link add switch type bridge; ip address add 10.0.0.1/24 dev switch; ip link set switch up");
    }

    /** Starts a machine, with these disks mounted in {@code /srv/node}. */
    void powerOn(String name, String address, String... disks) throws IOException {
        boot(name, List.of("--pid", "--fork", "--kill-child", "--mount-proc"), List.of(disks));
        long pid = running.get(name).children().findFirst().orElseThrow().pid();
        Files.writeString(root.resolve(name + "/pid"), Long.toString(pid));
        run(DESK, "ip link add port%d master switch up type veth peer name eth0 netns %d".formatted(++cables, pid));
        run(name, "ip address add " + address + "/24 dev eth0; ip link set eth0 up");
    }

    private void boot(String name, List<String> isolation, List<String> disks) throws IOException {
        List<String> command = new ArrayList<>(List.of("unshare", "--mount", "--net"));
        command.addAll(isolation);
        command.addAll(List.of(SCRIPTS + "/boot", root.toString(), name, Programs.PROJECT.toString()));
        command.addAll(disks);
        Process machine = new ProcessBuilder(command).redirectErrorStream(true).start();
        running.put(name, machine);
        BufferedReader output = machine.inputReader();
        assertThat(output.readLine()).as("what %s says when it boots", name).isEqualTo("up");
    }

    /** Kills all its processes at once, and throws its disks away. */
    void destroy(String name) throws IOException {
        Process machine = running.remove(name);
        machine.getOutputStream().close();
        machine.onExit().join();
        Data.deleteTree(root.resolve(name));
    }

    /** Puts a file where the machine's commands start. */
    void give(String name, Path file) throws IOException {
        Files.copy(file, root.resolve(name + "/home").resolve(file.getFileName()));
    }

    /** Runs commands as root, and gives their output. All must succeed. */
    String run(String name, String commands) {
        Result result = attempt(name, commands);
        assertThat(result.status())
                .as("on %s, %s printed: %s", name, commands, result.output())
                .isZero();
        return result.output();
    }

    /** Stops at the first command that fails. */
    Result attempt(String name, String commands) {
        return Programs.attempt(
                Map.of(),
                root,
                "nsenter",
                "--mount",
                "--net",
                "--target",
                Long.toString(running.get(DESK).pid()),
                name.equals(DESK) ? "/mnt/bin/login" : "/mnt/bin/ssh",
                name,
                commands);
    }

    @Override
    public void close() throws IOException {
        for (String name : List.copyOf(running.keySet())) {
            destroy(name);
        }
        Data.deleteTree(root);
    }
}
