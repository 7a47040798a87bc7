package org.needletail.it.faults.real;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.contentOf;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.needletail.common.conf.DiskFormatName;
import org.needletail.it.fixture.Programs;
import org.needletail.node.disk.Folders;
import org.needletail.testkit.Data;

/**
 * Needs root, iproute2, nftables and loop devices. {@code -Dkills}, {@code -Drounds}, {@code -Dcount} and {@code -Dseed} make it longer or
 * different. The files and logs of a run that fails stay in {@code target/faults}.
 */
@Tag("root")
@Tag("full")
class ProcessesTest {
    @ParameterizedTest
    @EnumSource
    void nothingAcknowledgedIsLostToKillsStopsPartitionsAndFullDisks(DiskFormatName format) throws Exception {
        Path root = Files.createTempDirectory(
                Files.createDirectories(Path.of("target/faults").toAbsolutePath()), "processes-");
        Path output = root.resolve("rounds.log");
        List<String> command = new ArrayList<>(List.of(
                // When the first process of these namespaces ends, so do all the others, with their links and mounts.
                "setpriv --pdeathsig KILL unshare --net --mount --pid --mount-proc --kill-child".split(" ")));
        command.addAll(List.of(
                ProcessHandle.current().info().command().orElseThrow(),
                "--enable-native-access=ALL-UNNAMED",
                "--sun-misc-unsafe-memory-access=allow",
                "--add-modules=jdk.incubator.vector",
                "-XX:+UseSerialGC",
                "-XX:TieredStopAtLevel=1",
                "-XX:-UsePerfData",
                "-Dneedletail.root=" + Programs.PROJECT,
                "--class-path=" + System.getProperty("java.class.path"),
                Rounds.class.getName(),
                root.toString(),
                System.getProperty("seed", "1"),
                System.getProperty("kills", "4"),
                System.getProperty("rounds", "1"),
                System.getProperty("count", "40"),
                format.name()));

        int status = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start()
                .waitFor();

        System.out.print(Files.readString(output));
        assertThat(status).as("see %s", output).isZero();
        assertThat(Files.readString(output)).contains("passed: ");
        assertThat(Folders.entries(root))
                .as("the disks have really filled")
                .anyMatch(file -> file.toString().endsWith(".log") && tellsOfAFullDisk(file));
        Data.deleteTree(root);
    }

    /** Records are refused before the kernel would, so there it may be only SQLite that meets the last block. */
    private static boolean tellsOfAFullDisk(Path log) {
        String text = contentOf(log.toFile());
        return text.contains("No space left on device") || text.contains("SQLITE_FULL");
    }
}
