package org.needletail.cli.start;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.disk.DurableFiles;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Finds each of a store's disks among its folders, and gives a blank folder the place of one that is lost. */
final class StoreDisks {
    private static final Logger LOG = LoggerFactory.getLogger(StoreDisks.class);

    private final List<Path> folders;
    private final StoreSettings settings;
    private final Path devices;
    private final Mounts mounts = new Mounts();
    private final Map<Path, Integer> placed = new LinkedHashMap<>();
    private List<String> warned = List.of();

    /** Each disk gets a link in {@code devices}. */
    StoreDisks(List<StoreFolder> found, StoreSettings settings, Path devices) {
        folders = found.stream().map(StoreFolder::path).toList();
        this.settings = settings;
        this.devices = devices;
        folders.forEach(folder -> mounts.load(folder.resolve(StoreFolder.MOUNTS)));
    }

    /** The folders that have a disk now. */
    Set<Path> inUse() {
        return placed.keySet();
    }

    /** It costs two {@code stat} calls for each folder while all are in place. */
    void keep() throws IOException {
        if (placed.size() < folders.size()
                || !placed.entrySet().stream()
                        .allMatch(each -> Files.isDirectory(data(each.getKey(), each.getValue()))
                                && Files.isDirectory(each.getKey().resolve(StoreSettings.FOLDER)))) {
            place(false);
        }
    }

    /** With {@code trustBlanks}, an empty folder is used even where a disk was mounted before. */
    void place(boolean trustBlanks) throws IOException {
        List<String> warnings = new ArrayList<>();
        List<StoreFolder> found = new ArrayList<>();
        for (Path folder : folders) {
            try {
                found.add(StoreFolder.at(folder));
            } catch (IOException e) {
                warnings.add(folder + " cannot be read: " + e);
            }
        }
        Map<Path, Integer> before = new HashMap<>(placed);
        placed.clear();
        SortedSet<Integer> missing = IntStream.rangeClosed(1, settings.protection.disks())
                .boxed()
                .collect(Collectors.toCollection(TreeSet::new));
        // Of two that hold one disk, the one in use stays so.
        found.stream()
                .sorted(Comparator.comparing(folder -> !before.containsKey(folder.path())))
                .filter(folder -> settings.id.equals(folder.store()) && missing.remove(folder.disk()))
                .forEach(folder -> placed.put(folder.path(), folder.disk()));
        for (StoreFolder folder : found) {
            try {
                if (!placed.containsKey(folder.path())) {
                    Optional<String> objection = objectionTo(folder, missing, trustBlanks);
                    objection.ifPresent(warnings::add);
                    if (objection.isEmpty()) {
                        placed.put(folder.path(), take(missing, folder.path(), before.get(folder.path())));
                    }
                }
                if (placed.containsKey(folder.path())) {
                    furnish(folder, requireNonNull(placed.get(folder.path())));
                }
            } catch (IOException e) {
                warnings.add(folder.path() + " cannot be used: " + e);
            }
        }
        if (!placed.equals(before)) {
            saveMounts();
        }
        missing.forEach(disk -> warnings.add(StoreConfs.deviceName(disk) + " is in none of the folders"));
        warnings.stream().filter(warning -> !warned.contains(warning)).forEach(warning -> LOG.warn("{}", warning));
        warned = warnings;
    }

    /** Not the number of a disk that is only unmounted, which would come back older than its replacement. */
    private int take(SortedSet<Integer> missing, Path folder, @Nullable Integer former) throws IOException {
        Optional<Path> present = Optional.of(Mounts.of(folder));
        int disk = Collections.min(
                missing,
                Comparator.<Integer, Boolean>comparing(each -> !each.equals(former))
                        .thenComparing(each -> !mountOf(each).equals(present))
                        .thenComparing(each ->
                                mountOf(each).filter(this::hasVacantFolder).isPresent()));
        missing.remove(disk);
        return disk;
    }

    private Optional<Path> mountOf(int disk) {
        return mounts.formerOf(StoreConfs.deviceName(disk));
    }

    private boolean hasVacantFolder(Path mount) {
        return folders.stream().anyMatch(folder -> folder.startsWith(mount) && !placed.containsKey(folder));
    }

    private Optional<String> objectionTo(StoreFolder folder, Set<Integer> missing, boolean trustBlanks)
            throws IOException {
        if (folder.disk() != 0
                || folder.strange() != null
                || missing.isEmpty()
                || (folder.store() != null && !settings.id.equals(folder.store()))) {
            return Optional.of(folder.path() + " is not used, as it holds something else");
        }
        Path present = Mounts.of(folder.path());
        return missing.stream()
                .filter(_ -> !trustBlanks && folder.store() == null)
                .flatMap(disk -> mounts.missingAbove(StoreConfs.deviceName(disk), present).stream())
                .findFirst()
                .map(former -> folder.path() + " is empty and is left so, since the disk that was at " + former
                        + " is not mounted; mount one, or start once with --replace-disks");
    }

    private void furnish(StoreFolder folder, int disk) throws IOException {
        DurableFiles.createFolders(folder.path());
        if (folder.settings() == null) {
            settings.saveAs(folder.path().resolve(StoreSettings.FOLDER));
        }
        Path data = data(folder.path(), disk);
        if (folder.disk() == 0) {
            Files.createDirectory(
                    data, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
            DurableFiles.sync(folder.path());
            LOG.info("{} is now {}", folder.path(), StoreConfs.deviceName(disk));
        }
        Path mount = Mounts.of(folder.path());
        mounts.put(StoreConfs.deviceName(disk), mount);
        mounts.put(folder.path().toString(), mount);
        Path link = devices.resolve(StoreConfs.deviceName(disk));
        if (!Files.isSymbolicLink(link) || !Files.readSymbolicLink(link).equals(data)) {
            // In one step: a write that found no link would make a folder in its place.
            Files.move(
                    Files.createSymbolicLink(DurableFiles.temporaryIn(DurableFiles.parent(devices)), data),
                    link,
                    StandardCopyOption.ATOMIC_MOVE);
        }
        if (!Files.exists(folder.path().resolve(StoreFolder.MOUNTS))) {
            mounts.save(folder.path().resolve(StoreFolder.MOUNTS));
        }
    }

    private void saveMounts() {
        placed.keySet()
                .forEach(folder ->
                        Daemon.attempt("start", folder, () -> mounts.save(folder.resolve(StoreFolder.MOUNTS))));
    }

    private Path data(Path folder, int disk) {
        return StoreFolder.dataIn(folder, disk, settings.id);
    }
}
