package org.needletail.it.faults.real;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.it.faults.sim.Edit;
import org.needletail.it.fixture.Programs;

@Tag("root")
class OneDiskTest {
    @TempDir
    Path dir;

    private String run(String what, String classesFirst) {
        Programs.Result result = Programs.attempt(
                Map.of(),
                dir,
                "unshare",
                "--net",
                "--mount",
                ProcessHandle.current().info().command().orElseThrow(),
                "--enable-native-access=ALL-UNNAMED",
                "--sun-misc-unsafe-memory-access=allow",
                "--add-modules=jdk.incubator.vector",
                "-XX:TieredStopAtLevel=1",
                "-Djava.io.tmpdir=" + dir,
                "-Dneedletail.root=" + Programs.PROJECT,
                "--class-path=" + classesFirst + System.getProperty("java.class.path"),
                OneDisk.class.getName(),
                dir.toString(),
                what);
        assertThat(result.status())
                .as(result.output()
                        .lines()
                        .filter(line -> !line.contains(" INFO "))
                        .collect(Collectors.joining("\n")))
                .isZero();
        return result.output();
    }

    @Test
    void aPowerCutLosesNoAcknowledgedRecord() {
        assertThat(run("power", "")).contains("lost: 0.");
    }

    @Test
    void thatTestCatchesAMissingSync(@TempDir Path classes) throws IOException {
        new Edit(
                        "diskfile/src/main/java/org/needletail/diskfile/records/RecordStore.java",
                        "db.flushWal(true);",
                        "db.flushWal(false);")
                .load(classes)
                .close();

        assertThat(run("power", classes + File.pathSeparator)).containsPattern("lost: [1-9]");
    }

    @Test
    void aFullDiskAnswers507AndCanStillDelete() {
        assertThat(run("full", "")).contains("is too full to give back the room", "stored again");
    }
}
