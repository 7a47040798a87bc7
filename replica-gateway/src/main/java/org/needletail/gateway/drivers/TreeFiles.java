package org.needletail.gateway.drivers;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.util.HexFormat;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.needletail.common.Sha256;
import org.needletail.common.Text;
import org.needletail.gateway.chunk.ChunkName;
import org.needletail.gateway.messages.Label;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.disk.Flock;
import org.needletail.node.disk.Folders;

/**
 * The plain files of the tree driver. Each version's bytes are {@code versions/XY/BODY/data}, beside a note of its path
 * and a mark for each of its chunks, and go with the last mark. {@code files} has a hard link to the newest whole
 * version of each path, so neither an overwrite nor a rename moves bytes that a chunk stands for.
 */
final class TreeFiles {
    private static final String DATA = "data";
    private static final String PATH = "path";
    private static final int BODY_BYTES = 16;

    private final Path root;
    private final TreePaths shown;

    TreeFiles(Path root) {
        this.root = root;
        this.shown = new TreePaths(root.resolve("files"));
    }

    private Path versionOf(Label label) throws IOException {
        if (label.getBody().size() != BODY_BYTES) {
            throw new IOException("the chunk's label names no version");
        }
        return version(HexFormat.of().formatHex(label.getBody().toByteArray()));
    }

    private Path version(String body) {
        return root.resolve("versions").resolve(body.substring(0, 2)).resolve(body);
    }

    private static Path markOf(Path version, ChunkName name) {
        return version.resolve(name.kindWord() + "-" + name.id());
    }

    /** Which version was last shown at a path. */
    private Path placeOf(String path) {
        String hash = Sha256.hex(Text.encode(TreePaths.normal(path)));
        return root.resolve("places").resolve(hash.substring(0, 2)).resolve(hash);
    }

    /** Workers are separate processes. */
    private Flock lock() throws IOException {
        return Flock.take(root.resolve("lock"), Flock.EXCLUSIVE).orElseThrow();
    }

    void read(Label label, ByteBuffer into) throws IOException {
        try (FileChannel data = FileChannel.open(versionOf(label).resolve(DATA))) {
            for (long at = label.getOffset(); into.hasRemaining(); ) {
                int count = data.read(into, at);
                if (count < 0) {
                    throw new EOFException("the chunk's file has been cut short");
                }
                at += count;
            }
        }
    }

    void write(ChunkName name, Label label, ByteBuffer bytes) throws IOException {
        Path version = versionOf(label);
        try (var _ = lock()) {
            DurableFiles.createFolders(version);
            Files.write(markOf(version, name), new byte[0]);
        }
        try (FileChannel data =
                FileChannel.open(version.resolve(DATA), StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
            DurableFiles.writeFully(data.position(label.getOffset()), bytes);
            data.force(true);
        }
        DurableFiles.syncFolders(root, version);
        if (label.getCompletes()) {
            try (var _ = lock()) {
                showUnlessOlder(version, label);
            }
        }
    }

    private void showUnlessOlder(Path version, Label label) throws IOException {
        FileTime modified = FileTime.from(label.getModifiedMicros(), TimeUnit.MICROSECONDS);
        Files.setLastModifiedTime(version.resolve(DATA), modified);
        String path = readNote(version.resolve(PATH)).orElse(label.getPath());
        Path present = shown.find(path);
        if (present == null || Files.getLastModifiedTime(present).compareTo(modified) <= 0) {
            show(version, path);
        }
    }

    private void show(Path version, String path) throws IOException {
        writeNote(version.resolve(PATH), path);
        writeNote(placeOf(path), Folders.nameOf(version));
        Path link = root.resolve("tmp").resolve("link");
        Files.deleteIfExists(link);
        Files.createLink(link, version.resolve(DATA));
        DurableFiles.moveIntoPlace(root, link, shown.makeRoomFor(path));
        // Renaming one link of a file onto another leaves both.
        Files.deleteIfExists(link);
    }

    /** The chunk no longer needs its version. */
    void release(ChunkName name, Label label) throws IOException {
        if (label.getPath().isEmpty()) {
            return;
        }
        Path version = versionOf(label);
        try (var _ = lock()) {
            Files.deleteIfExists(markOf(version, name));
            if (!Set.of(DATA, PATH).containsAll(Folders.list(version))) {
                return;
            }
            String path = readNote(version.resolve(PATH)).orElse(null);
            if (path != null && readNote(placeOf(path)).equals(Optional.of(Folders.nameOf(version)))) {
                hide(path);
            }
            Files.deleteIfExists(version.resolve(DATA));
            Files.deleteIfExists(version.resolve(PATH));
            Files.deleteIfExists(version);
        }
    }

    boolean rename(String oldPath, String newPath) throws IOException {
        try (var _ = lock()) {
            String body = readNote(placeOf(oldPath)).orElse(null);
            if (body != null && !placeOf(oldPath).equals(placeOf(newPath))) {
                // The old name goes first, so that the new one may lie above or below it.
                shown.remove(oldPath);
                show(version(body), newPath);
                Files.delete(placeOf(oldPath));
            }
            return body != null;
        }
    }

    private void hide(String path) throws IOException {
        shown.remove(path);
        Files.deleteIfExists(placeOf(path));
    }

    private void writeNote(Path file, String text) throws IOException {
        DurableFiles.write(root, root.resolve("tmp"), file, text.getBytes(UTF_8));
    }

    private static Optional<String> readNote(Path file) throws IOException {
        return Files.exists(file) ? Optional.of(Files.readString(file)) : Optional.empty();
    }
}
