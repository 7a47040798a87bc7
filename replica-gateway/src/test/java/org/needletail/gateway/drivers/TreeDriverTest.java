package org.needletail.gateway.drivers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.common.Text;
import org.needletail.gateway.chunk.ChunkCipher;
import org.needletail.gateway.chunk.ChunkName;
import org.needletail.gateway.chunk.CopyKey;
import org.needletail.gateway.messages.ChunkKind;
import org.needletail.gateway.messages.Label;
import org.needletail.gateway.pipe.Message;

class TreeDriverTest {
    private static final String KEY = "ab".repeat(32);

    @TempDir
    Path dir;

    private Path root;
    private TreeDriver tree;

    @BeforeEach
    void open() throws IOException {
        root = Files.createDirectories(dir.resolve("a/b/tree"));
        tree = treeWith(KEY);
    }

    private TreeDriver treeWith(String key) throws IOException {
        return new TreeDriver(new DriverSettings(
                Message.newFields().put("folder", root.toString()),
                Message.newFields().put("key", key)));
    }

    /** A block for each text, and then a manifest. */
    private Map<ChunkName, byte[]> store(String path, long time, String... texts) throws IOException {
        Label.Builder label =
                Label.newBuilder().setPath(path).setBody(CopyKey.random(16)).setModifiedMicros(time);
        Map<ChunkName, byte[]> chunks = new LinkedHashMap<>();
        for (int i = 0; i <= texts.length; i++) {
            boolean last = i == texts.length;
            var name = new ChunkName(
                    last ? ChunkKind.MANIFEST : ChunkKind.BLOCK,
                    UUID.randomUUID().toString());
            byte[] plain = Text.encode(last ? "manifest" : texts[i]);
            chunks.put(
                    name,
                    ChunkCipher.close(
                            CopyKey.parse(KEY).orElseThrow(),
                            name,
                            label.setCompletes(last).build(),
                            plain));
            tree.write(name, tree.deserialize(name, chunks.get(name)));
            label.setOffset(label.getOffset() + plain.length);
        }
        return chunks;
    }

    private void assertServed(Map<ChunkName, byte[]> chunks) throws IOException {
        for (ChunkName name : chunks.keySet()) {
            assertThat(tree.serialize(name, tree.read(name))).isEqualTo(chunks.get(name));
        }
    }

    private void delete(Map<ChunkName, byte[]> chunks) throws IOException {
        for (ChunkName name : chunks.keySet()) {
            assertThat(tree.delete(name)).isTrue();
            assertThat(tree.read(name)).isNull();
        }
    }

    private static List<Path> filesBelow(Path folder) throws IOException {
        try (Stream<Path> all = Files.walk(folder)) {
            return all.filter(Files::isRegularFile).toList();
        }
    }

    @Test
    void blocksBecomeAPlainFileAndAnOlderVersionStaysAsideUntilItsChunksAreDeleted() throws IOException {
        Path file = root.resolve("files/acct/photos/été.txt");
        var first = store("/acct/photos/été.txt", 1, "one ", "two");
        assertThat(file).hasContent("one two");
        var second = store("/acct/photos/été.txt", 3, "three");
        var late = store("/acct/photos/été.txt", 2, "late");
        assertThat(file).hasContent("three");
        assertServed(first);
        delete(first);
        delete(late);
        assertThat(file).hasContent("three");
        assertServed(second);
        delete(second);
        assertThat(filesBelow(root)).containsExactly(root.resolve("lock"));
    }

    @Test
    void aRenameMovesTheFileAndItsChunksAreStillServedAndStillDeleteIt() throws IOException {
        var moved = store("/c/old", 1, "text");
        var replaced = store("/c/new/name", 2, "other");
        assertThat(tree.rename("/c/old", "c/new/name")).isTrue();
        assertThat(tree.rename("/c/old", "/c/elsewhere")).isFalse();
        assertServed(moved);
        assertServed(replaced);
        delete(replaced);
        assertThat(filesBelow(root.resolve("files"))).containsExactly(root.resolve("files/c/new/name"));
        assertThat(root.resolve("files/c/new/name")).hasContent("text");
        delete(moved);
        assertThat(root.resolve("files")).isEmptyDirectory();
    }

    @Test
    void everyNameGetsAFileOfItsOwnWithinTheFolder() throws IOException {
        List<String> paths = List.of(
                "a",
                "a/b",
                "a/b/c",
                "x/y",
                "x",
                "a%",
                "a%25",
                "a/",
                "a//",
                "a//b",
                "/",
                ".",
                "..",
                "../../../out",
                "%2E%2E",
                "%_",
                "\0versions\0",
                "n".repeat(300),
                "n".repeat(301),
                "é".repeat(200),
                "%/".repeat(900),
                "%/".repeat(901));
        Map<String, Map<ChunkName, byte[]>> chunks = new HashMap<>();
        for (String path : paths) {
            chunks.put(path, store("/" + path, 1, path));
        }
        List<String> contents = new ArrayList<>();
        for (Path file : filesBelow(root.resolve("files"))) {
            contents.add(Files.readString(file));
        }
        assertThat(contents).containsExactlyInAnyOrderElementsOf(paths);
        assertThat(filesBelow(dir)).allMatch(file -> file.startsWith(root));
        assertThat(root.resolve("files/a%")).hasContent("a");
        for (String path : paths) {
            assertServed(chunks.get(path));
            delete(chunks.get(path));
        }
        assertThat(root.resolve("files")).isEmptyDirectory();
    }

    @Test
    void aFileThatWasEditedIsNotSealedAgainAndAnotherKeyOpensNothing() throws IOException {
        var chunks = store("/c/file", 1, "text");
        ChunkName block = chunks.keySet().iterator().next();
        assertThatThrownBy(() -> treeWith("cd".repeat(32)).deserialize(block, chunks.get(block)))
                .hasMessageContaining("another key");
        Files.writeString(root.resolve("files/c/file"), "next");
        assertThatThrownBy(() -> tree.serialize(block, tree.read(block))).hasMessageContaining("has been changed");
    }

    @Test
    void aFolderThatIsGoneIsAnErrorAndNotAnEmptyCopy() throws IOException {
        Files.move(root, dir.resolve("unmounted"));
        var name = new ChunkName(ChunkKind.MANIFEST, "a");
        assertThatThrownBy(() -> tree.read(name)).hasMessageContaining("mount");
        assertThatThrownBy(() -> new DiskDriver(root).write(name, new byte[1])).hasMessageContaining("mount");
        assertThat(root).doesNotExist();
    }
}
