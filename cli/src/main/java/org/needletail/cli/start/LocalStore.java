package org.needletail.cli.start;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.needletail.common.conf.ConfigException;
import org.needletail.console.Console;
import org.needletail.monitor.HumanUnits;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.daemon.Scheduler;
import org.needletail.node.disk.Flock;
import org.needletail.node.disk.Folders;

/** A store's folders, locked for this process, and the confs that serve them. Those are made at each start, in the temporary folder. */
public final class LocalStore implements AutoCloseable {
    /** The console's port lies between. */
    private static final int STORAGE_OFFSET = 3;

    private static final Duration KEEPER_INTERVAL = Duration.ofSeconds(1);

    private final List<Flock> locks = new ArrayList<>();
    private final Set<Path> locked = new HashSet<>();
    private final Path work;
    private final StoreSettings settings;
    private final StoreDisks disks;
    private final boolean replaceDisks;
    private final Scheduler keeper = new Scheduler(InstantSource.system());

    /** Throws {@link ConfigException} before anything is written, if a folder will not do. {@code protection} is null for the usual. */
    public LocalStore(List<Path> given, @Nullable String protection, FrontDoor door, boolean replaceDisks)
            throws IOException {
        this.replaceDisks = replaceDisks;
        work = Files.createTempDirectory("needletail-store-");
        try {
            // Those who clean the temporary folder pass over what is locked.
            lock(work);
            List<StoreFolder> found = inspect(given);
            Optional<StoreSettings> stored = settingsIn(found, protection);
            var remembered = new Mounts();
            remembered.load(hostMemory());
            if (stored.isEmpty() && !replaceDisks) {
                refuseUnmounted(found, remembered);
            }
            settings = stored.isPresent()
                    ? stored.get()
                    : StoreSettings.create(
                            work,
                            protection == null
                                    ? StoreProtection.usualFor(found.size())
                                    : StoreProtection.parse(protection, found.size()),
                            door.port() + STORAGE_OFFSET);
            requireFreePorts(door, settings);
            settings.copyInto(work);
            Files.writeString(confs().getFirst(), door.writeConf(work, settings));
            for (String server : StoreConfs.SERVERS) {
                Files.writeString(
                        work.resolve(server + "-server.conf"), StoreConfs.storage(server, settings.firstStoragePort));
            }
            disks = new StoreDisks(found, settings, Files.createDirectory(work.resolve("devices")));
        } catch (IOException | RuntimeException e) {
            close();
            throw e;
        }
    }

    private List<StoreFolder> inspect(List<Path> given) throws IOException {
        var mounts = new Mounts();
        given.forEach(folder -> mounts.load(folder.resolve(StoreFolder.MOUNTS)));
        List<StoreFolder> found = new ArrayList<>();
        for (Path each : given) {
            Path path = Files.exists(each)
                    ? each.toRealPath()
                    : each.toAbsolutePath().normalize();
            found.stream()
                    .map(StoreFolder::path)
                    .filter(other -> other.startsWith(path) || path.startsWith(other))
                    .findAny()
                    .ifPresent(other -> {
                        throw new ConfigException(each + " and " + other + " are one folder, or one lies in the other");
                    });
            if (!replaceDisks
                    && !Files.exists(path.resolve(StoreSettings.FOLDER))
                    && mounts.missingAbove(path.toString(), Mounts.of(path)).isPresent()) {
                // A bare mount point need not be ours to read or write.
                found.add(new StoreFolder(path, null, 0, null, null));
                continue;
            }
            if (!Files.exists(path) && each.toString().matches(".*[*?\\[].*")) {
                throw new ConfigException("no folder matches " + each);
            }
            if (!Files.exists(path)
                    && !mounts.isEmpty()
                    && mounts.formerOf(path.toString()).isEmpty()) {
                throw new ConfigException(
                        each + " does not exist; correct its name, or make it if it is to replace a lost folder");
            }
            if (Files.isDirectory(path)) {
                lock(path);
            }
            StoreFolder folder =
                    Files.isRegularFile(path) ? new StoreFolder(path, null, 0, null, null) : StoreFolder.at(path);
            folder.requireUsable();
            found.add(folder);
        }
        return found;
    }

    private void lock(Path folder) throws IOException {
        if (!Files.isReadable(folder)) {
            throw new AccessDeniedException(folder.toString());
        }
        locks.add(Flock.take(folder, Flock.EXCLUSIVE | Flock.NO_WAIT)
                .orElseThrow(() -> new ConfigException(folder + " is in use by another process; stop that first")));
        locked.add(folder);
    }

    private static void requireFreePorts(FrontDoor door, StoreSettings settings) {
        IntStream.of(door.port(), door.port() + Console.USUAL_OFFSET)
                .forEach(port -> requireFree(door.address(), port));
        IntStream.range(0, StoreConfs.SERVERS.size())
                .forEach(server ->
                        requireFree(InetAddress.ofLiteral(StoreConfs.LOOPBACK), settings.firstStoragePort + server));
    }

    private static void requireFree(InetAddress address, int port) {
        try {
            new ServerSocket(port, 1, address).close();
        } catch (IOException e) {
            throw new ConfigException(
                    "port " + port + " of " + address.getHostAddress() + " cannot be used (" + e.getMessage()
                            + "); stop what is listening there, or choose another --port or --listen",
                    e);
        }
    }

    /** Empty for a new store. */
    private static Optional<StoreSettings> settingsIn(List<StoreFolder> found, @Nullable String protection) {
        List<StoreFolder> used =
                found.stream().filter(folder -> folder.store() != null).toList();
        if (used.isEmpty()) {
            return Optional.empty();
        }
        for (StoreFolder one : used) {
            for (StoreFolder other : used.subList(0, used.indexOf(one))) {
                if (!Objects.equals(one.store(), other.store())) {
                    throw new ConfigException(one.path() + " belongs to another store than " + other.path());
                }
                if (one.disk() != 0 && one.disk() == other.disk()) {
                    throw new ConfigException(one.path() + " and " + other.path() + " both hold "
                            + StoreConfs.deviceName(one.disk()) + "; empty the older one");
                }
            }
        }
        StoreSettings settings = used.stream()
                .map(StoreFolder::settings)
                .filter(Objects::nonNull)
                .findFirst()
                .orElseThrow(() -> new ConfigException("no folder has sound settings, as "
                        + used.getFirst().path().resolve(StoreSettings.FOLDER) + " should; put back a copy"));
        int disks = settings.protection.disks();
        if (found.size() > disks) {
            throw new ConfigException(
                    "this store was made with " + HumanUnits.count(disks, "folder") + ", and takes no more");
        }
        if (protection != null && !StoreProtection.parse(protection, disks).equals(settings.protection)) {
            throw new ConfigException("this store was made with --protection " + settings.protection.text()
                    + ", which cannot be changed");
        }
        return Optional.of(settings);
    }

    /** With every disk unmounted, only the host can know that these folders are no new store. */
    private static void refuseUnmounted(List<StoreFolder> found, Mounts remembered) throws IOException {
        for (StoreFolder folder : found) {
            Optional<Path> former = remembered.missingAbove(folder.path().toString(), Mounts.of(folder.path()));
            if (former.isPresent()) {
                throw new ConfigException(folder.path() + " is empty, and the disk that was at " + former.get()
                        + " is not mounted; mount it, or make a new store there with --replace-disks");
            }
        }
    }

    private static Path hostMemory() {
        return Path.of(
                System.getenv().getOrDefault("XDG_STATE_HOME", System.getProperty("user.home") + "/.local/state"),
                "needletail",
                StoreFolder.MOUNTS);
    }

    /** The first writes to the folders. From then on one that is emptied or mounted is taken back. Gives the warnings. */
    public List<String> placeDisks() throws IOException {
        disks.place(replaceDisks);
        for (Path made : disks.inUse()) {
            if (!locked.contains(made)) {
                lock(made);
            }
        }
        var remembered = new Mounts();
        remembered.load(hostMemory());
        Map<Object, List<Path>> byDevice = new LinkedHashMap<>();
        for (Path folder : disks.inUse()) {
            remembered.put(folder.toString(), Mounts.of(folder));
            byDevice.computeIfAbsent(Files.getAttribute(folder, "unix:dev"), _ -> new ArrayList<>())
                    .add(folder);
        }
        List<String> warnings = new ArrayList<>();
        byDevice.values().stream()
                .filter(sharing -> sharing.size() > 1)
                .forEach(sharing ->
                        warnings.add(sharing.stream().map(Path::toString).collect(Collectors.joining(", "))
                                + " share a disk, and would be lost together"));
        try {
            remembered.save(hostMemory());
        } catch (IOException e) {
            warnings.add(hostMemory() + " cannot be written, so a start with no disk mounted would make a new store");
        }
        keeper.start(new Daemon("folder-keeper", KEEPER_INTERVAL, disks::keep), KEEPER_INTERVAL);
        return warnings;
    }

    /** The proxy's comes first. */
    public List<Path> confs() {
        return Stream.concat(Stream.of("proxy"), StoreConfs.SERVERS.stream())
                .map(server -> work.resolve(server + "-server.conf"))
                .toList();
    }

    public StoreProtection protection() {
        return settings.protection;
    }

    public Path authority() {
        return disks.inUse().iterator().next().resolve(StoreSettings.FOLDER).resolve("ca.pem");
    }

    @Override
    public synchronized void close() throws IOException {
        keeper.close();
        locks.forEach(Flock::close);
        locks.clear();
        for (Path folder : List.of(work.resolve("devices"), work)) {
            for (Path entry : Folders.entries(folder)) {
                Files.delete(entry);
            }
        }
        Files.deleteIfExists(work);
    }
}
