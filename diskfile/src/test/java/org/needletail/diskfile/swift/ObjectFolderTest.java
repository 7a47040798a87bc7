package org.needletail.diskfile.swift;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.common.Md5;
import org.needletail.common.Metadata;
import org.needletail.common.Text;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.DamagedFileException;
import org.needletail.diskfile.DiskFile;
import org.needletail.diskfile.FileMetadata;
import org.needletail.diskfile.FileSelector;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.diskfile.PendingFile;
import org.needletail.node.disk.Disks;
import org.needletail.transport.stream.Body;

class ObjectFolderTest {
    private static final Policy POLICY = new Policy(0, List.of("rep3"), true, false, Optional.empty());
    private static final String NAME = "1700000000.00000.data";

    private ObjectFolder folder;

    @BeforeEach
    void createFolder(@TempDir Path devices) throws IOException {
        Files.createDirectory(devices.resolve("d1"));
        folder = new SwiftPartition(
                        Formats.on(InstantSource.system()), new Disks(devices, false, 2).get("d1"), POLICY, 1)
                .object("a".repeat(32));
    }

    private void store(String content) throws IOException {
        try (PendingFile file = folder.newFile()) {
            file.append(Unpooled.wrappedBuffer(Text.encode(content)));
            file.publish(
                    NAME,
                    new FileMetadata(
                            "/a/c/o",
                            new Metadata()
                                    .set(MetadataKeys.CONTENT_LENGTH, 5)
                                    .set(MetadataKeys.ETAG, Md5.hex(Text.encode("sound")))));
        }
    }

    @Test
    void aSlowReaderOfADamagedFileLeavesItsReplacementAlone() throws IOException {
        store("wrong");
        try (DiskFile.Lookup slow = folder.open(FileSelector.DURABLE);
                Body bytes = slow.object().bytes().checkedByMd5()) {
            store("sound");

            assertThatThrownBy(bytes::drain).isInstanceOf(DamagedFileException.class);
        }
        assertThat(folder.path().resolve(NAME)).hasContent("sound");
    }

    @Test
    void aStrayWithATombstonesNameHidesNothingFromAReader() throws IOException {
        store("sound");
        Files.createFile(folder.path().resolve("1700000001.00000.ts"));

        try (DiskFile.Lookup found = folder.open(FileSelector.DURABLE)) {
            assertThat(found.object()).isNotNull();
        }
    }
}
