package org.needletail.node.disk;

import java.io.IOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Reads and tidies folders that other threads and processes may be changing. */
public final class Folders {
    private Folders() {}

    /** The names in a folder; none if it does not exist. */
    public static List<String> list(Path folder) throws IOException {
        List<String> names = NativeFileOps.list(folder);
        return names != null
                ? names
                : entries(folder).stream().map(Folders::nameOf).toList();
    }

    /** A name that is not in the locale's encoding comes out changed, and does not lead back to its file. */
    public static String nameOf(Path entry) {
        return entry.getFileName().toString();
    }

    /** What is in a folder, by paths that work whatever bytes the names have; none if it does not exist. */
    public static List<Path> entries(Path folder) throws IOException {
        List<Path> paths = new ArrayList<>();
        try (DirectoryStream<Path> entries = Files.newDirectoryStream(folder)) {
            entries.forEach(paths::add);
        } catch (NoSuchFileException absent) {
            return List.of();
        } catch (DirectoryIteratorException e) {
            throw e.getCause();
        }
        return paths;
    }

    /** Whether the folder is gone afterwards. */
    public static boolean removeIfEmpty(Path folder) throws IOException {
        try {
            Files.deleteIfExists(folder);
            return true;
        } catch (DirectoryNotEmptyException inUse) {
            return false;
        }
    }

    /** Removes a file, or a folder with all that is in it, if it is there. It follows no link. */
    public static void removeTree(Path path) throws IOException {
        if (Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS)) {
            for (Path entry : entries(path)) {
                removeTree(entry);
            }
        }
        Files.deleteIfExists(path);
    }
}
