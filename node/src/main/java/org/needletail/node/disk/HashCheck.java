package org.needletail.node.disk;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.needletail.common.PathHasher;
import org.needletail.common.conf.ConfigException;

/**
 * Tells whether a device was written with the hash prefix and suffix of this hasher, from a few files in
 * different partitions.
 *
 * @param folders a pattern for the names of the data folders
 */
public record HashCheck(PathHasher hasher, String folders, NameReader names, StampReader stamps) {
    private static final int SAMPLE = 7;
    private static final int MAX_PARTITIONS = 64;

    /** Suffix, hash, file. */
    private static final int DEPTH = 3;

    private static final Duration MAX_WAIT = Duration.ofSeconds(3);

    /** Gives the path of the account, container or object that a file says it is, and changes nothing. */
    @FunctionalInterface
    public interface NameReader {
        String read(Path file) throws IOException;
    }

    /** Tells whether a data folder was written with this hash, if the folder says so itself. */
    @FunctionalInterface
    public interface StampReader {
        Optional<Boolean> fits(Path folder) throws IOException;
    }

    public HashCheck(PathHasher hasher, String folders, NameReader names) {
        this(hasher, folders, names, _ -> Optional.empty());
    }

    /** Files whose names hash to their folders, and files whose names do not. */
    public record Sample(List<Path> fitting, List<Path> misfits) {
        public int lead() {
            return fitting.size() - misfits.size();
        }
    }

    /** Throws {@link ConfigException} unless the hash fits. A device that hangs is passed over. */
    public void require(Disks disks, Path swiftConf) {
        Map<Disk, Sample> samples = new ConcurrentHashMap<>();
        try {
            new DiskWalks("hash-check", MAX_WAIT)
                    .run(disks.available(), disk -> samples.put(disk, disk.callOrGiveUp(() -> sample(disk, null))));
        } catch (IOException e) {
            throw new ConfigException(disks.root() + " cannot be read (" + e + "); check its permissions");
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new ConfigException("stopped while checking the devices in " + disks.root());
        }
        boolean othersFit = samples.values().stream().mapToInt(Sample::lead).sum() >= 0;
        samples.forEach((disk, sample) -> {
            // One file alone may be damaged, if the other devices fit.
            if (sample.lead() < 0 && (sample.misfits.size() > 1 || !othersFit)) {
                throw new ConfigException(swiftConf
                        + ": swift_hash_path_prefix and swift_hash_path_suffix are not those that device "
                        + disk.name() + " was written with, by " + sample.misfits.getFirst()
                        + "; put the right ones back, or unmount the device if it is another cluster's");
            }
        });
    }

    /** Leaves one hash's folder out, if it is given. It belongs on the disk's threads. */
    public Sample sample(Disk disk, @Nullable Path except) throws IOException {
        var sample = new Sample(new ArrayList<>(), new ArrayList<>());
        List<Path> partitions = new ArrayList<>();
        for (Path folder : Folders.entries(disk.root())) {
            if (Folders.nameOf(folder).matches(folders)) {
                partitions.addAll(entriesOrNone(folder));
                stamps.fits(folder)
                        .ifPresent(fits ->
                                (fits ? sample.fitting : sample.misfits).addAll(Collections.nCopies(SAMPLE, folder)));
            }
        }
        Collections.shuffle(partitions);
        partitions.stream()
                .limit(MAX_PARTITIONS)
                .flatMap(partition -> firstNamed(partition, DEPTH, except).stream())
                .limit(SAMPLE)
                .forEach(found -> (DurableFiles.parent(found.getKey()).endsWith(hasher.hash(found.getValue()))
                                ? sample.fitting
                                : sample.misfits)
                        .add(found.getKey()));
        return sample;
    }

    private Optional<Map.Entry<Path, String>> firstNamed(Path path, int depth, @Nullable Path except) {
        if (depth > 0) {
            return entriesOrNone(path).stream()
                    .filter(entry -> !entry.equals(except))
                    .flatMap(entry -> firstNamed(entry, depth - 1, except).stream())
                    .findFirst();
        }
        try {
            return Optional.of(Map.entry(path, names.read(path)));
        } catch (IOException saysNothingOfTheHash) {
            return Optional.empty();
        }
    }

    private static List<Path> entriesOrNone(Path folder) {
        try {
            return Folders.entries(folder);
        } catch (IOException saysNothingOfTheHash) {
            return List.of();
        }
    }
}
