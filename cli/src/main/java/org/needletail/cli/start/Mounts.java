package org.needletail.cli.start;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.Optional;
import java.util.Properties;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.needletail.common.Text;
import org.needletail.node.disk.DurableFiles;

/** Where disks were last mounted. An unmounted disk leaves an empty folder, as an emptied one does, and this tells the two apart. */
final class Mounts {
    private static final Pattern ESCAPE = Pattern.compile("\\\\([0-7]{3})");

    private final Properties remembered = new Properties();

    /** The mount point of the file system that a folder is on, or would be made on. */
    static Path of(Path folder) throws IOException {
        Path existing = folder;
        while (!Files.exists(existing)) {
            existing = DurableFiles.parent(existing);
        }
        Path real = existing.toRealPath();
        return Text.decode(Files.readAllBytes(Path.of("/proc/self/mountinfo")))
                .lines()
                .map(line -> Path.of(ESCAPE.matcher(line.split(" ", 6)[4])
                        .replaceAll(code ->
                                Matcher.quoteReplacement(Character.toString(Integer.parseInt(code.group(1), 8))))))
                .filter(real::startsWith)
                .max(Comparator.comparingInt(Path::getNameCount))
                .orElse(Path.of("/"));
    }

    /** Adds what a file has, if it can be read. */
    void load(Path file) {
        try (InputStream in = Files.newInputStream(file)) {
            remembered.load(in);
        } catch (IOException | IllegalArgumentException none) {
            // Other folders have a copy.
        }
    }

    void save(Path file) throws IOException {
        var text = new ByteArrayOutputStream();
        remembered.store(text, "Where each disk was last mounted");
        Path folder = Files.createDirectories(DurableFiles.parent(file));
        DurableFiles.write(folder, folder, file, text.toByteArray());
    }

    void put(String name, Path mount) {
        remembered.setProperty(name, mount.toString());
    }

    boolean isEmpty() {
        return remembered.isEmpty();
    }

    Optional<Path> formerOf(String name) {
        return Optional.ofNullable(remembered.getProperty(name)).map(Path::of);
    }

    /** The mount point that this name had, if it lies below the present one, which then only shows through. */
    Optional<Path> missingAbove(String name, Path present) {
        return formerOf(name).filter(former -> former.startsWith(present) && !former.equals(present));
    }
}
