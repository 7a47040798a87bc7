package org.needletail.diskfile.records;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.DiskFormatName;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.FileMetadata;
import org.needletail.diskfile.FolderState;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.diskfile.ObjectFile;
import org.needletail.diskfile.PartitionSummary;
import org.needletail.diskfile.PendingFile;
import org.needletail.diskfile.SuffixHashes;
import org.needletail.diskfile.swift.SwiftPartition;
import org.needletail.node.disk.DiskUnavailableException;
import org.needletail.node.disk.Folders;

class RecordFormatTest {
    private static final int LARGE = RecordFormat.MAX_BODY + 1;

    @TempDir
    Path dir;

    private TestDevice open(DiskFormatName format) throws IOException {
        return new TestDevice(dir.resolve("node"), format);
    }

    private interface Step {
        void on(TestDevice device, Policy policy) throws IOException;
    }

    /** Timestamps come out of order, as repair brings them. */
    private static Step randomStep(Random random, String name, int index) {
        Timestamp time = TestDevice.at(1 + random.nextInt(30));
        byte[] body = TestDevice.bytesOf(name + time, time.ticks() % 300_000 == 0 ? LARGE : (int) (time.ticks() % 977));
        boolean commits = random.nextInt(4) > 0;
        return switch (random.nextInt(7)) {
            case 0 -> (device, policy) -> device.note(policy, name, ObjectFile.tombstoneName(time));
            case 1 -> (device, policy) -> device.note(policy, name, ObjectFile.metaName(time, null));
            case 2 -> (device, policy) -> device.object(policy, name).remove(FolderState::transientFiles);
            default ->
                (device, policy) -> {
                    device.put(
                            policy,
                            name,
                            policy.isErasureCoded()
                                    ? ObjectFile.archiveName(time, index)
                                    : ObjectFile.replicaName(time),
                            body);
                    if (policy.isErasureCoded() && commits) {
                        device.object(policy, name).commit(time);
                    }
                };
        };
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void recordsAndFilesTogetherBehaveAsFilesAloneDo(boolean erasureCoded) throws IOException {
        try (var ours = open(DiskFormatName.NEEDLETAIL);
                var swifts = new TestDevice(dir.resolve("other"), DiskFormatName.SWIFT)) {
            Policy policy = erasureCoded ? ours.archives : ours.replicas;
            var random = new Random(1);
            for (int i = 0; i < 300; i++) {
                String name = "o" + random.nextInt(25);
                Step step = randomStep(random, name, random.nextInt(2));
                step.on(ours, policy);
                step.on(swifts, policy);

                assertThat(ours.object(policy, name).state())
                        .isEqualTo(swifts.object(policy, name).state());
                assertThat(ours.get(policy, name)).isEqualTo(swifts.get(policy, name));
                if (i % 10 == 0) {
                    PartitionSummary keptUp = ours.partition(policy).summary();
                    ours.partition(policy).forgetSummary();
                    assertThat(keptUp)
                            .usingRecursiveComparison()
                            .ignoringFields("oldest")
                            .isEqualTo(ours.partition(policy).summary());
                    assertThat(ours.partition(policy).hashes())
                            .isEqualTo(swifts.partition(policy).hashes());
                }
            }
        }
    }

    @Test
    void digestsAreEqualJustWhenTwoDevicesAreInStep() throws IOException {
        try (var one = open(DiskFormatName.NEEDLETAIL);
                var other = new TestDevice(dir.resolve("other"), DiskFormatName.NEEDLETAIL)) {
            for (int length : List.of(10, LARGE)) {
                String name = "o" + length;
                one.put(one.archives, name, ObjectFile.archiveName(TestDevice.at(1), 0), new byte[length]);
                one.object(one.archives, name).commit(TestDevice.at(1));
                String digest = one.partition(one.archives).summary().digest(0);
                other.put(other.archives, name, ObjectFile.archiveName(TestDevice.at(1), 3), new byte[length]);
                assertThat(other.partition(other.archives).summary().digest(3)).isNotEqualTo(digest);

                other.object(other.archives, name).commit(TestDevice.at(1));

                assertThat(other.partition(other.archives).summary().digest(3)).isEqualTo(digest);
                assertThat(other.partition(other.archives).summary().digest(4)).isNotEqualTo(digest);
            }
        }
    }

    @Test
    void aFileThatGoesUnnoticedIsFoundWhenTheHashesAreRecomputed() throws IOException {
        try (var device = open(DiskFormatName.NEEDLETAIL)) {
            device.put("large", LARGE);
            assertThat(device.partition(device.replicas).summary().isEmpty()).isFalse();

            Files.delete(device.files("objects", ".data").getFirst());
            device.partition(device.replicas).recomputeHashes();

            assertThat(device.partition(device.replicas).summary().isEmpty()).isTrue();
        }
    }

    @Test
    void aFileThatCameJustBeforeACrashIsInTheHashes() throws IOException {
        try (var device = open(DiskFormatName.NEEDLETAIL)) {
            device.put("first", LARGE);
            assertThat(device.partition(device.replicas).hashes().bySuffix()).hasSize(1);
            device.put("second", LARGE);
        }
        try (var device = open(DiskFormatName.NEEDLETAIL)) {
            assertThat(device.partition(device.replicas).hashes().bySuffix()).hasSize(2);
        }
    }

    @Test
    void aTombstoneIsReclaimedOnceItIsDueAndLeavesNothing() throws IOException {
        try (var device = open(DiskFormatName.NEEDLETAIL)) {
            device.put("o", LARGE);
            device.note(device.replicas, "o", ObjectFile.tombstoneName(TestDevice.at(2)));
            assertThat(device.partition(device.replicas).hashes().bySuffix()).hasSize(1);

            device.horizon = TestDevice.at(3);

            assertThat(device.partition(device.replicas).hashes().bySuffix()).isEmpty();
            assertThat(device.format.hasRecords(device.disk, device.replicas)).isFalse();
            assertThat(device.files("objects", ".data")).isEmpty();
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {10, LARGE})
    void aNameThatOtherBytesHaveIsRefusedInEitherForm(int length) throws IOException {
        try (var device = open(DiskFormatName.NEEDLETAIL)) {
            device.put("o", length);
            for (int otherLength : List.of(11, LARGE + 1)) {
                try (PendingFile file = device.object(device.replicas, "o").newFile()) {
                    file.append(Unpooled.wrappedBuffer(new byte[otherLength]));
                    assertThatThrownBy(() -> file.publishUnlessTaken(
                                    ObjectFile.replicaName(TestDevice.at(1)),
                                    new FileMetadata("/a/c/o", new Metadata().set(MetadataKeys.ETAG, "other")),
                                    () -> {}))
                            .isInstanceOf(PendingFile.NameTakenException.class);
                }
            }
            assertThat(device.get(device.replicas, "o")).isEqualTo(TestDevice.bytesOf("o", length));
        }
    }

    @Test
    void theRoomOfDeletedRecordsComesBack() throws IOException {
        try (var device = open(DiskFormatName.NEEDLETAIL)) {
            for (int i = 0; i < 100; i++) {
                device.put("o" + i, 100_000);
            }
            device.flush();
            for (int i = 0; i < 100; i += 2) {
                device.note(device.replicas, "o" + i, ObjectFile.tombstoneName(TestDevice.at(2)));
            }

            device.format.compact(device.disk);

            assertThat(device.files("records/store", "").stream()
                            .mapToLong(file -> file.toFile().length())
                            .sum())
                    .isBetween(5_000_000L, 5_500_000L);
            assertThat(device.get(device.replicas, "o1")).isEqualTo(TestDevice.bytesOf("o1", 100_000));
        }
    }

    @Test
    void readingLeavesABlankDeviceBlank() throws IOException {
        try (var device = open(DiskFormatName.NEEDLETAIL)) {
            assertThat(device.get(device.replicas, "o")).isNull();
            assertThat(device.partition(device.replicas).summary().isEmpty()).isTrue();
            device.format.compact(device.disk);

            assertThat(device.root).isEmptyDirectory();
        }
    }

    @Test
    void aDeviceThatIsEmptiedWhileItIsOpenStartsAfresh() throws IOException {
        try (var device = open(DiskFormatName.NEEDLETAIL)) {
            device.put("before", 10);
            for (Path entry : Folders.entries(device.root)) {
                Folders.removeTree(entry);
            }
            device.put("after", 10);
        }
        try (var device = open(DiskFormatName.NEEDLETAIL)) {
            assertThat(device.get(device.replicas, "before")).isNull();
            assertThat(device.get(device.replicas, "after")).hasSize(10);
        }
    }

    @Test
    void aStoreThatWasNeverMadeKeepsNoFileFromBeingRead() throws IOException {
        try (var device = open(DiskFormatName.SWIFT)) {
            device.put("o", 10);
            Files.createDirectories(device.root.resolve("records"));
        }
        try (var device = open(DiskFormatName.NEEDLETAIL)) {
            assertThat(device.get(device.replicas, "o")).hasSize(10);
            assertThat(device.root.resolve("records")).isEmptyDirectory();
        }
    }

    @Test
    void aFolderThatWentWhileThePolicyHadTheOtherFormatIsForgotten() throws IOException {
        try (var device = open(DiskFormatName.NEEDLETAIL)) {
            device.put("large", LARGE);
            assertThat(device.partition(device.replicas).summary().isEmpty()).isFalse();
        }
        try (var device = open(DiskFormatName.SWIFT)) {
            device.convertAll();
            Folders.removeTree(device.root.resolve("objects/7"));
        }
        try (var device = open(DiskFormatName.NEEDLETAIL)) {
            device.put(device.replicas, "other", ObjectFile.replicaName(TestDevice.at(1)), new byte[1]);
            assertThat(device.partition(device.replicas).hashes().bySuffix()).hasSize(1);
        }
    }

    @Test
    void aSecondServerIsToldThatTheDeviceIsInUse() throws IOException {
        try (var first = open(DiskFormatName.NEEDLETAIL);
                var second = open(DiskFormatName.NEEDLETAIL)) {
            first.put("o", 10);

            assertThatThrownBy(() -> second.get(second.replicas, "o"))
                    .isInstanceOf(DiskUnavailableException.class)
                    .hasMessageContaining("in use by another process");
        }
    }

    @Test
    void recordsOfAnotherHashAreNeitherServedNorQuarantined() throws IOException {
        try (var device = open(DiskFormatName.NEEDLETAIL)) {
            device.put("o", 10);
        }
        try (var device = new TestDevice(dir.resolve("node"), DiskFormatName.NEEDLETAIL, "mistyped")) {
            assertThat(device.format.hashCheck().sample(device.disk, null).lead())
                    .isNegative();
            assertThatThrownBy(() -> device.partition(device.replicas).suffixes())
                    .hasMessageContaining("another hash");
        }
    }

    @Test
    void aDeviceGoesToEitherFormatAndBackWithTheSameHashes() throws IOException {
        SuffixHashes hashes;
        try (var device = open(DiskFormatName.SWIFT)) {
            var random = new Random(2);
            for (int i = 0; i < 120; i++) {
                randomStep(random, "o" + random.nextInt(40), 0).on(device, device.archives);
            }
            hashes = device.partition(device.archives).hashes();
        }
        try (var device = open(DiskFormatName.NEEDLETAIL)) {
            assertThat(device.partition(device.archives).hashes()).isEqualTo(hashes);
            device.convertAll();

            assertThat(device.partition(device.archives).hashes()).isEqualTo(hashes);
            assertThat(device.files("objects-1", ".data")).isNotEmpty();
            assertThat(device.files("objects-1", ".ts")).isEmpty();
            assertThat(device.files("objects-1", ".pkl")).isEmpty();
            assertThat(device.format.isConverting(device.disk, device.archives)).isFalse();
        }
        try (var device = open(DiskFormatName.SWIFT)) {
            assertThat(device.partition(device.archives).hashes()).isEqualTo(hashes);
            assertThatThrownBy(() -> device.format.finishConversion(device.disk, device.archives))
                    .hasMessageContaining("still has records");
            device.convertAll();
            device.format.compact(device.disk);

            assertThat(device.partition(device.archives)).isInstanceOf(SwiftPartition.class);
            assertThat(device.partition(device.archives).hashes()).isEqualTo(hashes);
            assertThat(device.root.resolve("records")).doesNotExist();
        }
    }
}
