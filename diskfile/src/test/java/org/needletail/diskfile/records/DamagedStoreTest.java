package org.needletail.diskfile.records;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.common.conf.DiskFormatName;
import org.needletail.diskfile.ObjectFile;
import org.needletail.node.disk.DiskUnavailableException;
import org.needletail.node.disk.Folders;
import org.rocksdb.RocksDBException;

class DamagedStoreTest {
    private static final int OBJECTS = 1000;
    private static final int LENGTH = 3000;

    @TempDir
    Path dir;

    private TestDevice open() throws IOException {
        return new TestDevice(dir, DiskFormatName.NEEDLETAIL);
    }

    /** Gives the files with that ending, the smallest first. */
    private List<Path> fill(String ending) throws IOException {
        try (var device = open()) {
            for (int i = 0; i < OBJECTS; i++) {
                device.put("o" + i, LENGTH);
            }
            if (ending.equals(".sst")) {
                device.flush();
            }
            return device.files("records", ending);
        }
    }

    private static void spoil(Path file, long position) throws IOException {
        byte[] bytes = Files.readAllBytes(file);
        bytes[(int) position] ^= 1;
        Files.write(file, bytes);
    }

    /** The request that meets a bad block of the index fails, and the next has the store salvaged. */
    private static int readable(TestDevice device) throws IOException {
        int count = 0;
        for (int i = 0; i < OBJECTS; i++) {
            String name = "o" + i;
            byte[] body = await().ignoreException(DiskUnavailableException.class)
                    .pollInSameThread()
                    .pollDelay(Duration.ZERO)
                    .until(() -> Optional.ofNullable(device.get(device.replicas, name)), _ -> true)
                    .orElse(null);
            if (body != null) {
                assertThat(body).isEqualTo(TestDevice.bytesOf(name, LENGTH));
                count++;
            }
        }
        return count;
    }

    @Test
    void aBadBlockOfEntriesCostsItsOwnRecordsAndNoSalvage() throws IOException {
        Path entries = fill(".sst").getLast();
        spoil(entries, Files.size(entries) / 2);

        try (var device = open()) {
            int lost = OBJECTS - readable(device);

            assertThat(lost).isBetween(1, 5);
            assertThat(device.quarantines).hasValue(lost);
            assertThat(device.files("quarantined/records", ".lost")).hasSize(lost);
            assertThat(device.losses).hasValue(0);
        }
    }

    @Test
    void aCompactionThatMeetsABadBlockHasTheRestSalvaged() throws IOException {
        Path entries = fill(".sst").getLast();
        spoil(entries, Files.size(entries) * 3 / 4);

        try (var device = open()) {
            for (int i = 0; i < OBJECTS / 2; i++) {
                device.note(device.replicas, "o" + i, ObjectFile.tombstoneName(TestDevice.at(2)));
            }
            assertThatThrownBy(() -> device.format.compact(device.disk)).isInstanceOf(DiskUnavailableException.class);

            await().ignoreExceptions().until(() -> device.store() != null);
            int listed = 0;
            for (int i = 0; i < OBJECTS; i++) {
                listed += device.object(device.replicas, "o" + i).state().data().size();
            }
            assertThat(listed)
                    .as("repair is told of no copy that is lost")
                    .isEqualTo(readable(device))
                    .isBetween(OBJECTS / 2 - 5, OBJECTS / 2 - 1);
            device.put("new", 10);
            device.format.compact(device.disk);
        }
    }

    @Test
    void aBadBlockOfTheIndexCostsItsOwnRecords() throws IOException {
        Path index = fill(".sst").getFirst();
        spoil(index, Files.size(index) / 2);

        try (var device = open()) {
            assertThat(OBJECTS - readable(device)).isBetween(1, 70);
            assertThat(device.losses).hasValue(1);
            assertThat(device.files("quarantined/records", ".sst")).isNotEmpty();
            device.put("new", 10);
        }
    }

    @Test
    void aBadBlockOfTheLogCostsItsOwnRecords() throws IOException {
        Path log = fill(".log").getLast();
        spoil(log, Files.size(log) / 2);

        try (var device = open()) {
            // The log's blocks have 32 KiB.
            assertThat(OBJECTS - readable(device)).isBetween(1, 12);
            assertThat(device.losses).hasValue(1);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"zeros", "end", "all"})
    void aLogThatHasLostSyncedWritesIsALoss(String what) throws IOException {
        Path file = fill(".log").getLast();
        try (FileChannel log = FileChannel.open(file, StandardOpenOption.WRITE)) {
            switch (what) {
                case "zeros" -> log.write(ByteBuffer.allocate(32 << 10), 64 << 10);
                case "end" -> log.truncate(log.size() / 2);
                default -> Files.delete(file);
            }
        }

        try (var device = open()) {
            assertThat(readable(device)).isLessThan(OBJECTS);
            assertThat(device.losses).hasValue(1);
        }
    }

    @Test
    void aWriteThatACrashCutShortIsNoDamage() throws IOException {
        Path file = fill(".log").getLast();
        HighWaterMark.forget(file.getParent());
        try (FileChannel log = FileChannel.open(file, StandardOpenOption.WRITE)) {
            log.truncate(log.size() - 100);
        }

        try (var device = open()) {
            assertThat(readable(device)).isEqualTo(OBJECTS - 1);
            assertThat(device.losses).hasValue(0);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"spoil CURRENT", "remove CURRENT", "spoil MANIFEST", "remove MANIFEST"})
    void aDamagedListOfTablesCostsNoRecordAndBringsNoneBack(String damage) throws IOException {
        var _ = fill(".sst");
        try (var device = open()) {
            device.note(device.replicas, "o0", ObjectFile.tombstoneName(TestDevice.at(2)));
            device.put("in the log", 10);
        }
        String[] words = damage.split(" ", 2);
        if (words[0].equals("spoil")) {
            spoil(fileNamed(words[1]), 10);
        } else {
            Files.delete(fileNamed(words[1]));
        }

        try (var device = open()) {
            assertThat(readable(device)).isEqualTo(OBJECTS - 1);
            assertThat(device.get(device.replicas, "o0")).isNull();
            assertThat(device.get(device.replicas, "in the log")).hasSize(10);
            assertThat(device.losses).hasPositiveValue();
            device.put("new", 10);
        }
    }

    private Path store() {
        return StoreOpener.storeOn(dir.resolve("devices/d1"));
    }

    private Path fileNamed(String part) throws IOException {
        return Folders.entries(store()).stream()
                .filter(file -> Folders.nameOf(file).contains(part))
                .findFirst()
                .orElseThrow();
    }

    @ParameterizedTest
    @ValueSource(strings = {".sst", ".log"})
    void zerosInTheListOfTablesAreNotItsEnd(String ending) throws IOException {
        var _ = fill(ending);
        HighWaterMark.forget(store());
        byte[] bytes = Files.readAllBytes(fileNamed("MANIFEST"));
        Arrays.fill(bytes, bytes.length / 2, bytes.length, (byte) 0);
        Files.write(fileNamed("MANIFEST"), bytes);

        try (var device = open()) {
            assertThat(readable(device)).isEqualTo(OBJECTS);
        }
    }

    @Test
    void everyFlippedByteInTheListOfTablesIsDamageAndNoCutByACrashIs() throws IOException {
        var _ = fill(".sst");
        HighWaterMark.forget(store());
        Path manifest = fileNamed("MANIFEST");
        byte[] sound = Files.readAllBytes(manifest);
        for (int position = 0; position < sound.length; position++) {
            Files.write(manifest, sound);
            spoil(manifest, position);
            assertThat(ManifestState.of(store())).as("byte %d", position).isEqualTo(ManifestState.DAMAGED);
        }
        for (int length = sound.length / 2; length <= sound.length; length++) {
            Files.write(manifest, Arrays.copyOf(sound, length));
            assertThat(ManifestState.of(store())).as("%d bytes", length).isEqualTo(ManifestState.SOUND);
        }
    }

    @Test
    void aListOfTablesThatHasLostItsSyncedEndCostsNoRecord() throws IOException {
        long lengthBefore;
        try (var device = open()) {
            device.put("in a table", 10);
            lengthBefore = Files.size(fileNamed("MANIFEST"));
            device.flush();
            device.put("in the log", 10);
        }
        Files.write(
                fileNamed("MANIFEST"), Arrays.copyOf(Files.readAllBytes(fileNamed("MANIFEST")), (int) lengthBefore));

        try (var device = open()) {
            assertThat(device.get(device.replicas, "in a table")).hasSize(10);
            assertThat(device.get(device.replicas, "in the log")).hasSize(10);
        }
    }

    @Test
    void aSoundTableThatARepairHasLeftOutFailsTheSalvage() throws IOException, RocksDBException {
        Path table = Files.copy(fill(".sst").getLast(), dir.resolve("000009.sst"));

        assertThatThrownBy(() -> ManifestRepair.requireDamageIn(dir))
                .hasMessageContaining("000009.sst, which is sound");
        spoil(table, 100);
        ManifestRepair.requireDamageIn(dir);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aTableThatIsMissingAmongManyIsNoticed(boolean goesWhileOpen) throws IOException {
        int tables = 40;
        try (var device = open()) {
            for (int i = 0; i < tables; i++) {
                device.put("o" + i, LENGTH);
                device.flush();
            }
        }
        try (var device = open()) {
            var _ = goesWhileOpen ? device.store() : null;
            List<Path> entries = device.files("records", ".sst").stream()
                    .filter(file -> file.toFile().length() > LENGTH)
                    .sorted()
                    .toList();
            assertThat(entries).hasSizeGreaterThan(30);
            Files.delete(entries.get(25));

            assertThat(readable(device)).isEqualTo(tables - 1);
            assertThat(device.losses).hasPositiveValue();
        }
    }

    @Test
    void aListOfTablesOfSeveralBlocksIsSound() throws IOException {
        try (var device = open()) {
            for (int i = 0; i == 0 || Files.size(fileNamed("MANIFEST")) < 70_000; i++) {
                device.put("o" + i, 1);
                device.flush();
            }
        }
        assertThat(ManifestState.of(store())).isEqualTo(ManifestState.SOUND);
    }

    @ParameterizedTest
    @ValueSource(strings = {"remove index", "remove entries", "cut index", "cut entries"})
    void aLostTableCostsItsOwnRecords(String damage) throws IOException {
        List<Path> first = fill(".sst");
        try (var device = open()) {
            device.put("in a later table", 10);
            device.flush();

            device.put("in the log", 10);
        }
        Path table = damage.endsWith("index") ? first.getFirst() : first.getLast();
        if (damage.startsWith("cut")) {
            Files.write(table, Arrays.copyOf(Files.readAllBytes(table), 100));
        } else {
            Files.delete(table);
        }

        try (var device = open()) {
            assertThat(readable(device)).isZero();
            assertThat(device.get(device.replicas, "in a later table")).hasSize(10);
            assertThat(device.get(device.replicas, "in the log")).hasSize(10);
            assertThat(device.object(device.replicas, "o1").state().data())
                    .as("repair is told of no copy that is lost")
                    .isEmpty();
            assertThat(device.losses).hasPositiveValue();
            assertThat(device.store().size()).as("what is lost takes no room").hasValueLessThan(LENGTH);
            device.put("new", 10);
        }
    }

    @Test
    void aStoreWithoutItsTablesIsSetAsideAndLargeCopiesStay() throws IOException {
        var _ = fill(".sst");
        try (var device = open()) {
            device.put("large", RecordFormat.MAX_BODY + 1);
            assertThat(device.partition(device.replicas).hashes().bySuffix()).hasSizeGreaterThan(1);
        }
        for (Path file : ManifestRepair.tablesAndLogs(store())) {
            Files.delete(file);
        }

        try (var device = open()) {
            assertThat(readable(device)).isZero();
            assertThat(device.losses).hasPositiveValue();
            assertThat(device.files("quarantined/records", "")).isNotEmpty();
            assertThat(device.get(device.replicas, "large")).hasSize(RecordFormat.MAX_BODY + 1);
            assertThat(device.partition(device.replicas).hashes().bySuffix()).hasSize(1);
            device.put("new", 10);
        }
    }

    @Test
    void aStoreThatHasGoneIsALoss() throws IOException {
        var _ = fill(".log");
        Folders.removeTree(dir.resolve("devices/d1/records"));

        try (var device = open()) {
            assertThat(device.get(device.replicas, "o1")).isNull();
            assertThat(device.losses).hasValue(1);
        }
    }
}
