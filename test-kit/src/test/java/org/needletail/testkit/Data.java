package org.needletail.testkit;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.TreeSet;
import org.needletail.common.Text;
import org.needletail.node.disk.Folders;

/** Bytes and files for tests. */
public final class Data {
    public static final int MIB = 1 << 20;

    private Data() {}

    /** The same bytes for the same length and seed. */
    public static byte[] random(int length, long seed) {
        byte[] bytes = new byte[length];
        new Random(seed).nextBytes(bytes);
        return bytes;
    }

    public static byte[] random(int length) {
        return random(length, length);
    }

    public static byte[] bytes(String text) {
        return Text.encode(text);
    }

    public static void flipBit(Path file, long position) throws IOException {
        try (var open = new RandomAccessFile(file.toFile(), "rw")) {
            open.seek(position);
            int old = open.read();
            open.seek(position);
            open.write(old ^ 1);
        }
    }

    /** Every regular file below a folder, which need not exist. */
    public static List<Path> filesBelow(Path folder) throws IOException {
        List<Path> files = new ArrayList<>();
        for (String name : new TreeSet<>(Folders.list(folder))) {
            Path entry = folder.resolve(name);
            files.addAll(Files.isDirectory(entry) ? filesBelow(entry) : List.of(entry));
        }
        return files;
    }

    public static void deleteTree(Path path) throws IOException {
        if (Files.isDirectory(path, java.nio.file.LinkOption.NOFOLLOW_LINKS)) {
            for (String name : Folders.list(path)) {
                deleteTree(path.resolve(name));
            }
        }
        Files.deleteIfExists(path);
    }
}
