package org.needletail.diskfile.swift;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.common.Md5;
import org.needletail.common.Metadata;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.FileMetadata;
import org.needletail.diskfile.FolderState;
import org.needletail.diskfile.ObjectFile;
import org.needletail.diskfile.ReclaimTimes;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.Disks;

class SuffixHasherTest {
    private static final Policy POLICY = new Policy(0, List.of("rep3"), true, false, Optional.empty());
    private static final String HASH = "0".repeat(29) + "abc";
    private static final Timestamp FIRST = Timestamp.parse("1700000000");
    private static final Timestamp SECOND = new Timestamp(FIRST.ticks() + 1, 0);

    private SwiftPartition partition;
    private Disk.Action whileHashing = () -> {};
    private SuffixHasher hasher;

    @BeforeEach
    void createPartition(@TempDir Path devices) throws IOException {
        Files.createDirectory(devices.resolve("d1"));
        partition = new SwiftPartition(
                Formats.on(InstantSource.system()), new Disks(devices, false, 2).get("d1"), POLICY, 1);
        // The clock is asked whether a tombstone is due, after its folder has been read.
        InstantSource clock = () -> {
            Disk.Action action = whileHashing;
            whileHashing = () -> {};
            try {
                action.run();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
            return FIRST.toInstant();
        };
        hasher = new SuffixHasher(
                new Reclaimer(
                        clock,
                        new ReclaimTimes(Duration.ofDays(7), Duration.ofMinutes(1)),
                        _ -> Timestamp.of(clock.instant().minus(Duration.ofDays(7)))),
                InstantSource.system());
        delete(FIRST);
    }

    private void delete(Timestamp timestamp) throws IOException {
        partition.object(HASH).store(ObjectFile.tombstoneName(timestamp), new FileMetadata("/a/c/o", new Metadata()));
    }

    private void assertHashIsOf(Timestamp tombstone) throws IOException {
        assertThat(hasher.refresh(partition).hashes().toPlain(false))
                .isEqualTo(Map.of("abc", Md5.hex(Text.encode(tombstone.internal() + ".ts"))));
    }

    @Test
    void aChangeWhileTheHashIsComputedIsNotLost() throws IOException {
        whileHashing = () -> delete(SECOND);

        assertHashIsOf(FIRST);
        assertHashIsOf(SECOND);
    }

    @Test
    void aSlowHasherDoesNotUndoAFasterOne() throws IOException {
        whileHashing = () -> {
            delete(SECOND);
            assertHashIsOf(SECOND);
        };

        assertHashIsOf(FIRST);
        assertHashIsOf(SECOND);
    }

    @Test
    void aMarkThatFollowsOneCutShortByACrashStillCounts() throws IOException {
        assertHashIsOf(FIRST);
        Files.writeString(partition.marksFile(), "1f");
        delete(SECOND);

        assertHashIsOf(SECOND);
    }

    @Test
    void marksStayUntilTheNewHashesAreSaved() throws IOException {
        assertHashIsOf(FIRST);
        delete(SECOND);
        Files.delete(partition.tmpFolder());
        Files.createFile(partition.tmpFolder());

        assertHashIsOf(SECOND);
        assertThat(partition.marksFile()).hasContent("abc");
    }

    @Test
    void aHashesFileWithAnyByteDamagedIsRebuilt() throws IOException {
        assertHashIsOf(FIRST);
        byte[] sound = Files.readAllBytes(partition.hashesFile());
        for (int i = 0; i < sound.length; i++) {
            byte[] damaged = sound.clone();
            damaged[i] ^= 1;
            Files.write(partition.hashesFile(), damaged);

            assertHashIsOf(FIRST);
            assertThat(HashesFile.parse(Files.readAllBytes(partition.hashesFile())))
                    .isPresent();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"hashes.pkl", "hashes.invalid"})
    void anUnreadableFileOfHashesOrMarksIsSetAsideAndRebuilt(String name) throws IOException {
        assertHashIsOf(FIRST);
        delete(SECOND);
        Path file = partition.folder().resolve(name);
        Files.delete(file);
        Files.createDirectories(file.resolve("something"));

        assertHashIsOf(SECOND);
        assertThat(file).isRegularFile();
    }

    @Test
    void aRemovalThatCannotBeMarkedGoesAheadAndLeavesNoStaleHash() throws IOException {
        assertHashIsOf(FIRST);
        Files.delete(partition.marksFile());
        Files.createDirectory(partition.marksFile());

        assertThat(partition.object(HASH).remove(FolderState::liveFiles).isEmpty())
                .isTrue();
        assertThat(partition.hashesFile()).doesNotExist();
    }

    @Test
    void aChangeThatCannotBeMarkedIsNotMade() throws IOException {
        assertHashIsOf(FIRST);
        Files.delete(partition.marksFile());
        Files.createDirectory(partition.marksFile());

        assertThatThrownBy(() -> delete(SECOND)).isInstanceOf(IOException.class);

        assertHashIsOf(FIRST);
    }
}
