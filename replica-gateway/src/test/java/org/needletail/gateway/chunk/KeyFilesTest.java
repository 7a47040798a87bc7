package org.needletail.gateway.chunk;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Section;

class KeyFilesTest {
    @TempDir
    Path dir;

    private static List<Object> keysOf(Section conf) {
        return List.of(
                KeyFiles.copyKey(conf, "key").fingerprint(),
                KeyFiles.privateKey(conf, "pem"),
                KeyFiles.publicKey(conf, "pub"));
    }

    @Test
    void keysThatAnEditorHasSavedAgainAreTheSameKeys() throws IOException {
        List<Path> files = KeyFiles.generate(dir, "far");
        Section conf = ConfFile.read(Files.writeString(
                        dir.resolve("conf"), "[s]\nkey = far.key\npem = far-sender.pem\npub = far-sender.pub\n"))
                .section("s");
        List<Object> keys = keysOf(conf);

        for (Path file : files) {
            Files.writeString(file, "\uFEFF" + Files.readString(file).replace("\n", "\r\n"));
        }
        assertThat(keysOf(conf)).isEqualTo(keys);

        for (Path file : files) {
            Files.writeString(file, Files.readString(file), UTF_16LE);
        }
        assertThatThrownBy(() -> keysOf(conf)).hasMessageContaining("in UTF-8");
    }
}
