package org.needletail.ring.builder;

import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.Locale;
import org.needletail.ring.AtomicFile;
import org.needletail.ring.Ring;

/** What a command works on: a builder file, the ring file and backups folder beside it, and the terminal. */
final class Workspace {
    private static final String BUILDER = ".builder";
    private static final String RING = ".ring.gz";

    final Path builderFile;
    final Path ringFile;
    final InstantSource clock;

    private final PrintStream out;
    private final PrintStream err;
    private final long startedAt;

    /** Takes the name of either file. */
    Workspace(String file, PrintStream out, PrintStream err, InstantSource clock) {
        this.out = out;
        this.err = err;
        this.clock = clock;
        startedAt = clock.instant().getEpochSecond();
        if (file.endsWith(RING)) {
            ringFile = Path.of(file);
            builderFile = Path.of(withoutSuffix(file, RING) + BUILDER);
            say("Note: using " + builderFile + " instead of " + file + " as builder file");
        } else {
            builderFile = Path.of(file);
            ringFile = Path.of(withoutSuffix(file, BUILDER) + RING);
        }
    }

    RingBuilder load() {
        return RingBuilder.load(builderFile, clock);
    }

    void save(RingBuilder builder) throws IOException {
        builder.save(builderFile);
    }

    void saveWithBackup(RingBuilder builder) throws IOException {
        Path backup = backupOf(builderFile, "");
        builder.save(backup);
        AtomicFile.replace(builderFile, Files.readAllBytes(backup));
    }

    /** Copies whatever is in the builder file's place to the backups, and returns the copy. */
    Path setAside() throws IOException {
        Path copy = backupOf(builderFile, "replaced.");
        AtomicFile.replace(copy, Files.readAllBytes(builderFile));
        return copy;
    }

    void publish(Ring ring) throws IOException {
        Path backup = backupOf(ringFile, "");
        ring.write(backup);
        AtomicFile.replace(ringFile, Files.readAllBytes(backup));
    }

    void say(String line) {
        out.println(line);
    }

    void warn(String line) {
        err.println(line);
    }

    /** With a point, in any locale: scripts read these. */
    static String decimal(double value, int places) {
        return String.format(Locale.ROOT, "%." + places + "f", value);
    }

    static String hoursMinutesSeconds(long seconds) {
        return String.format(Locale.ROOT, "%d:%02d:%02d", seconds / 3600, seconds / 60 % 60, seconds % 60);
    }

    private Path backupOf(Path file, String tag) throws IOException {
        Path folder = builderFile.resolveSibling("backups");
        if (!Files.isDirectory(folder)) {
            Files.createDirectory(folder);
        }
        return folder.resolve(startedAt + "." + tag + file.getFileName());
    }

    private static String withoutSuffix(String name, String suffix) {
        return name.endsWith(suffix) ? name.substring(0, name.length() - suffix.length()) : name;
    }
}
