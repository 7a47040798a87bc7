package org.needletail.object.diskfile;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.common.Md5;
import org.needletail.common.Text;
import org.needletail.common.conf.Policy;
import org.needletail.common.disk.Disks;
import org.needletail.transport.Body;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;

class ObjectFolderTest {
    private static final Policy POLICY = new Policy(0, List.of("rep3"), true, false, Optional.empty());
    private static final String NAME = "1700000000.00000.data";

    private ObjectFolder folder;

    @BeforeEach
    void createFolder(@TempDir Path devices) throws IOException {
        Files.createDirectory(devices.resolve("d1"));
        folder = new Partition(new Disks(devices, false, 2).get("d1"), POLICY, 1, _ -> {}).object("a".repeat(32));
    }

    private void store(String content) throws IOException {
        try (PendingFile file = folder.newFile()) {
            file.append(Unpooled.wrappedBuffer(Text.encode(content)));
            file.publish(
                    NAME,
                    new FileMetadata(
                            "/a/c/o",
                            new Headers().set(Http.CONTENT_LENGTH, 5).set(Http.ETAG, Md5.hex(Text.encode("sound")))));
        }
    }

    @Test
    void aSlowReaderOfADamagedFileLeavesItsReplacementAlone() throws IOException {
        store("wrong");
        try (ObjectFolder.Lookup slow = folder.open(Selection.DURABLE);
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

        try (ObjectFolder.Lookup found = folder.open(Selection.DURABLE)) {
            assertThat(found.object()).isNotNull();
        }
    }
}
