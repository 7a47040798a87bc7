package org.needletail.node.disk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class NativeFileOpsTest {
    @TempDir
    Path folder;

    /** The simulation's file system turns these calls off, so this holds them to the JDK's, which it does cover. */
    @Test
    void afterRandomChangesEachCallAgreesWithItsJdkTwin() throws IOException {
        var random = new Random(17);
        for (int step = 0; step < 1000; step++) {
            Path file = folder.resolve("f" + random.nextInt(20) + ".data".repeat(random.nextInt(2)));
            String name = "a" + random.nextInt(2);
            byte[] value = new byte[random.nextInt(1500)];
            random.nextBytes(value);
            switch (random.nextInt(4)) {
                case 0 -> Files.deleteIfExists(file);
                case 1 -> Files.setAttribute(Files.write(file, value), "user:" + name, value);
                case 2 -> Files.move(Files.createTempFile(folder, "new", ""), file, StandardCopyOption.ATOMIC_MOVE);
                default -> {
                    assertThat(NativeFileOps.setAttribute(file, name, value)).isEqualTo(Files.exists(file));
                    assertThat(attributeByJdk(file, name)).isEqualTo(Files.exists(file) ? value : null);
                }
            }
            assertThat(NativeFileOps.attribute(file, name)).isEqualTo(attributeByJdk(file, name));
            assertThat(NativeFileOps.list(folder))
                    .containsExactlyInAnyOrderElementsOf(Folders.entries(folder).stream()
                            .map(Folders::nameOf)
                            .toList());
            Path other = folder.resolve("f" + random.nextInt(3));
            if (Files.exists(other)) {
                int descriptor = LibC.openToRead(other);
                assertThat(NativeFileOps.leadsTo(file, descriptor))
                        .isEqualTo(Files.exists(file) && Files.isSameFile(file, other));
                LibC.close(descriptor);
            }
        }
    }

    private static byte[] attributeByJdk(Path file, String name) throws IOException {
        return Files.exists(file)
                ? (byte[]) Files.readAttributes(file, "user:*").get(name)
                : null;
    }

    @Test
    void aFolderIsListedAsTheJdkListsIt() throws IOException {
        List<String> names = IntStream.range(0, 500)
                .mapToObj(i -> ".n".repeat(1 + i % 100) + i)
                .toList();
        for (String name : names) {
            Files.createFile(folder.resolve(name));
        }

        assertThat(NativeFileOps.list(folder)).containsExactlyInAnyOrderElementsOf(names);
        assertThat(Folders.list(folder.resolve("absent"))).isEmpty();
        assertThatThrownBy(() -> Folders.list(folder.resolve(names.getFirst())))
                .isInstanceOf(NotDirectoryException.class);
    }

    @Test
    void anAttributeIsGivenWholeOrNotAtAll() throws IOException {
        Path file = Files.createFile(folder.resolve("file"));
        Files.setAttribute(file, "user:known", new byte[] {0, 1, -1});

        assertThat(NativeFileOps.attribute(file, "known")).containsExactly(0, 1, -1);
        assertThat(NativeFileOps.attribute(file, "unknown")).isNull();
        assertThat(NativeFileOps.attribute(folder.resolve("absent"), "known")).isNull();
    }

    @Test
    void anAttributeIsSetAsTheJdkReadsItOrSaidNotToBe() throws IOException {
        Path file = Files.createFile(folder.resolve("file"));

        assertThat(NativeFileOps.setAttribute(file, "known", new byte[] {0, 1, -1}))
                .isTrue();
        assertThat((byte[]) Files.getAttribute(file, "user:known")).containsExactly(0, 1, -1);
        assertThat(NativeFileOps.setAttribute(file, "huge", new byte[1 << 20])).isFalse();
        assertThat(NativeFileOps.setAttribute(folder.resolve("absent"), "known", new byte[1]))
                .isFalse();
    }

    @Test
    void aPathLeadsToAnOpenFileOnlyUntilThatIsRemovedOrReplaced() throws IOException {
        Path file = Files.createFile(folder.resolve("file"));
        int descriptor = LibC.openToRead(file);
        try {
            assertThat(NativeFileOps.leadsTo(file, descriptor)).isTrue();
            Files.delete(file);
            assertThat(NativeFileOps.leadsTo(file, descriptor)).isFalse();
            Files.createFile(file);
            assertThat(NativeFileOps.leadsTo(file, descriptor)).isFalse();
        } finally {
            LibC.close(descriptor);
        }
    }
}
