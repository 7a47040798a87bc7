package org.needletail.common.disk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ShortcutsTest {
    @TempDir
    Path folder;

    @Test
    void aFolderIsListedAsTheJdkListsIt() throws IOException {
        List<String> names = IntStream.range(0, 500)
                .mapToObj(i -> ".n".repeat(1 + i % 100) + i)
                .toList();
        for (String name : names) {
            Files.createFile(folder.resolve(name));
        }

        assertThat(Shortcuts.list(folder)).containsExactlyInAnyOrderElementsOf(names);
        assertThat(Folders.list(folder.resolve("absent"))).isEmpty();
        assertThatThrownBy(() -> Folders.list(folder.resolve(names.getFirst())))
                .isInstanceOf(NotDirectoryException.class);
    }

    @Test
    void anAttributeIsGivenWholeOrNotAtAll() throws IOException {
        Path file = Files.createFile(folder.resolve("file"));
        Files.setAttribute(file, "user:known", new byte[] {0, 1, -1});

        assertThat(Shortcuts.attribute(file, "known")).containsExactly(0, 1, -1);
        assertThat(Shortcuts.attribute(file, "unknown")).isNull();
        assertThat(Shortcuts.attribute(folder.resolve("absent"), "known")).isNull();
    }

    @Test
    void anAttributeIsSetAsTheJdkReadsItOrSaidNotToBe() throws IOException {
        Path file = Files.createFile(folder.resolve("file"));

        assertThat(Shortcuts.setAttribute(file, "known", new byte[] {0, 1, -1})).isTrue();
        assertThat((byte[]) Files.getAttribute(file, "user:known")).containsExactly(0, 1, -1);
        assertThat(Shortcuts.setAttribute(file, "huge", new byte[1 << 20])).isFalse();
        assertThat(Shortcuts.setAttribute(folder.resolve("absent"), "known", new byte[1]))
                .isFalse();
    }

    @Test
    void aPathLeadsToAnOpenFileOnlyUntilThatIsRemovedOrReplaced() throws IOException {
        Path file = Files.createFile(folder.resolve("file"));
        int descriptor = LibC.openToRead(file);
        try {
            assertThat(Shortcuts.leadsTo(file, descriptor)).isTrue();
            Files.delete(file);
            assertThat(Shortcuts.leadsTo(file, descriptor)).isFalse();
            Files.createFile(file);
            assertThat(Shortcuts.leadsTo(file, descriptor)).isFalse();
        } finally {
            LibC.close(descriptor);
        }
    }
}
