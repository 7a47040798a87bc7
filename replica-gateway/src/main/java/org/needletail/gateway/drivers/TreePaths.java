package org.needletail.gateway.drivers;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Sha256;
import org.needletail.common.Text;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.disk.Folders;

/**
 * Gives every path a file of its own below one folder, and leaves ordinary names as they are. A file whose name is also
 * a folder's has {@code %} added to it.
 */
final class TreePaths {
    private static final int MAX_NAME_BYTES = 250;
    private static final int MAX_PATH_BYTES = 3000;
    private static final int KEPT_OF_A_LONG_NAME = 40;

    private final Path root;

    TreePaths(Path root) {
        this.root = root;
    }

    /** The slash at the start is optional. */
    static String normal(String path) {
        return path.startsWith("/") ? path.substring(1) : path;
    }

    static List<String> escape(String path) {
        List<String> names = Arrays.stream(normal(path).split("/", -1))
                .map(TreePaths::escapeName)
                .toList();
        return Text.byteLength(String.join("/", names)) <= MAX_PATH_BYTES
                ? names
                : List.of(names.getFirst(), hashed(normal(path)));
    }

    private static String escapeName(String name) {
        if (name.isEmpty()) {
            return "%_";
        }
        if (name.equals(".") || name.equals("..")) {
            return name.replace(".", "%2E");
        }
        var escaped = new StringBuilder();
        name.codePoints()
                .forEach(c -> escaped.append(c < ' ' || c == '%' ? "%%%02X".formatted(c) : Character.toString(c)));
        return Text.byteLength(escaped.toString()) <= MAX_NAME_BYTES
                ? escaped.toString()
                : escaped.substring(0, escaped.offsetByCodePoints(0, KEPT_OF_A_LONG_NAME)) + hashed(name);
    }

    private static String hashed(String text) {
        return "%~" + Sha256.hex(Text.encode(text));
    }

    private static Path aside(Path file) {
        return file.resolveSibling(file.getFileName() + "%");
    }

    /** Null if the path has no file. */
    @Nullable
    Path find(String path) {
        Path plain = root.resolve(String.join("/", escape(path)));
        return Stream.of(aside(plain), plain)
                .filter(file -> Files.isRegularFile(file, LinkOption.NOFOLLOW_LINKS))
                .findFirst()
                .orElse(null);
    }

    /** Where the path's file is to go, once the folders above it are there. */
    Path makeRoomFor(String path) throws IOException {
        Path place = root;
        for (String name : escape(path)) {
            if (Files.isSymbolicLink(place) && !place.equals(root)) {
                throw new IOException("a folder of the tree has been replaced by a symbolic link; remove that");
            }
            if (Files.isRegularFile(place)) {
                DurableFiles.rename(place, aside(place));
            }
            DurableFiles.createFolders(place);
            place = place.resolve(name);
        }
        return Files.isDirectory(place) || Files.exists(aside(place)) ? aside(place) : place;
    }

    /** With the folders that this leaves empty. */
    void remove(String path) throws IOException {
        Path file = find(path);
        if (file != null) {
            Files.delete(file);
            Path folder = DurableFiles.parent(file);
            while (!folder.equals(root) && Folders.removeIfEmpty(folder)) {
                folder = DurableFiles.parent(folder);
            }
        }
    }
}
