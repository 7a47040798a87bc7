package org.needletail.ring;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AtomicFileTest {
    @Test
    @Tag("root")
    void aFileKeepsItsOwnerGroupAndMode(@TempDir Path folder) throws IOException {
        Path file = Files.createFile(folder.resolve("object.ring.gz"));
        Map<String, Object> before = Map.of("uid", 4321, "gid", 1234, "mode", 0100640);
        for (Map.Entry<String, Object> attribute : before.entrySet()) {
            Files.setAttribute(file, "unix:" + attribute.getKey(), attribute.getValue());
        }
        AtomicFile.replace(file, new byte[] {1});
        assertThat(file).hasBinaryContent(new byte[] {1});
        assertThat(Files.readAttributes(file, "unix:uid,gid,mode")).isEqualTo(before);
    }
}
