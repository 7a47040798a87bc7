package org.needletail.node.voting;

import java.io.IOException;
import java.time.InstantSource;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BiFunction;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.Disks;
import org.needletail.node.server.LocalDevices;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The partitions of one ring for which each of a server's devices counts toward a quorum. A device that is new to a
 * partition, was emptied, or has quarantined a file, may lack an acknowledged write. It does not count until repair has
 * found that it has caught up.
 */
public final class Voters {
    private static final Logger LOG = LoggerFactory.getLogger(Voters.class);
    /** Another disk may be mounted in a device's place at any time, but not within this. */
    private static final long TRUSTED_MILLIS = 1000;

    private final Founding founding;
    private final Supplier<Ring> rings;
    private final Disks disks;
    private final LocalDevices local;
    private final InstantSource clock;
    private final Map<Disk, VoterFile> files = new ConcurrentHashMap<>();
    private final Map<Disk, View> views = new ConcurrentHashMap<>();
    private final ReentrantLock asking = new ReentrantLock();
    private final AtomicLong versions = new AtomicLong();
    private boolean isInUse;
    private volatile @Nullable Standings standings;

    /** By partition. All the devices share them. */
    private record Standings(Ring ring, Map<Integer, Standing> ofVoters) {}

    /** One device under one ring. {@code saved} is null while it is not known whether the ring is new. */
    private record View(
            Ring ring, Set<Long> assigned, VoterFile.@Nullable Saved saved, BitSet voting, long version, long millis) {
        List<Integer> catchingUp() {
            return assigned.stream()
                    .map(Ring::partitionIn)
                    .filter(each -> !voting.get(each))
                    .distinct()
                    .sorted()
                    .toList();
        }
    }

    /** The partitions that a device has yet to catch up with, as of one moment. */
    public record Backlog(Disk disk, Ring ring, long epoch, List<Integer> partitions) {}

    public Voters(Founding founding, Supplier<Ring> rings, Disks disks, LocalDevices local, InstantSource clock) {
        this.founding = founding;
        this.rings = rings;
        this.disks = disks;
        this.local = local;
        this.clock = clock;
    }

    public String folder() {
        return founding.folder();
    }

    public Standing standing(Disk disk, int partition) throws IOException {
        View view = view(disk);
        return view.voting.get(partition)
                ? voterIn(view.ring, partition)
                : Standing.of(
                        partition < view.ring.partitionCount() ? view.ring.primaries(partition) : List.of(), false);
    }

    private Standing voterIn(Ring ring, int partition) {
        Standings known = standings;
        if (known == null || !known.ring.equals(ring)) {
            known = new Standings(ring, new ConcurrentHashMap<>());
            standings = known;
        }
        return known.ofVoters.computeIfAbsent(partition, _ -> Standing.of(ring.primaries(partition), true));
    }

    /** Differs from the last call's if the device's file has changed, in any process. */
    public long version(Disk disk) throws IOException {
        return view(disk).version;
    }

    /** Makes sure that a data folder which a write is about to make is not taken for one that Swift has left. */
    public void beforeWrite(Disk disk) throws IOException {
        if (view(disk).saved == null) {
            change(disk, (saved, _) -> saved);
        }
    }

    /** To be called before the device loses a file of this partition. */
    public void suspend(Disk disk, int partition) {
        suspend(disk, each -> each == partition);
    }

    /** The same, for a loss that may be in any partition. */
    public void suspend(Disk disk) {
        suspend(disk, _ -> true);
    }

    private void suspend(Disk disk, IntPredicate partitions) {
        try {
            change(
                    disk,
                    (saved, _) -> saved.afterLoss(saved.assignments().stream()
                            .filter(each -> !partitions.test(Ring.partitionIn(each)))
                            .toList()));
        } catch (IOException e) {
            LOG.error("Cannot record that device {} is losing a file in {}: {}", disk.name(), folder(), e.toString());
        }
    }

    public Backlog backlog(Disk disk) throws IOException {
        beforeWrite(disk);
        View view = view(disk);
        return new Backlog(disk, view.ring, view.saved == null ? 0 : view.saved.epoch(), view.catchingUp());
    }

    /** For partitions of the backlog in which the device has since been found to have all that the others have. */
    public void admit(Backlog backlog, Set<Integer> partitions) throws IOException {
        if (!partitions.isEmpty()) {
            List<Long> earned = assignedTo(backlog.disk, backlog.ring).stream()
                    .filter(each -> partitions.contains(Ring.partitionIn(each)))
                    .toList();
            change(
                    backlog.disk,
                    (saved, _) -> saved.epoch() != backlog.epoch
                            ? saved
                            : saved.with(Stream.concat(saved.assignments().stream(), earned.stream())
                                    .distinct()
                                    .toList()));
        }
    }

    /** The partitions that each device is known to be catching up with, by its name. It asks no other server. */
    public Map<String, List<Integer>> catchingUp() {
        Map<String, List<Integer>> all = new TreeMap<>();
        views.forEach((disk, view) -> {
            List<Integer> partitions = view.catchingUp();
            if (!partitions.isEmpty()) {
                all.put(disk.name(), partitions);
            }
        });
        return all;
    }

    boolean holdsData() throws IOException {
        for (Disk disk : disks.available()) {
            if (isInRing(disk) && disk.callOrGiveUp(fileOf(disk)::holdsData)) {
                return true;
            }
        }
        return false;
    }

    void foundAll() throws IOException {
        for (Disk disk : disks.available()) {
            if (isInRing(disk)) {
                found(disk);
            }
        }
    }

    private void found(Disk disk) throws IOException {
        change(disk, (saved, assigned) -> saved.holdsData() ? saved : saved.with(List.copyOf(assigned)));
    }

    private View view(Disk disk) throws IOException {
        View known = views.get(disk);
        if (known != null && isTrusted(known)) {
            return known;
        }
        VoterFile file = fileOf(disk);
        View view = disk.callBriefly(() -> renewed(disk));
        if (view != null) {
            return view;
        }
        return disk.call(() -> file.read() == null && !file.holdsData())
                ? viewOfBlank(disk)
                : change(disk, (saved, _) -> saved);
    }

    /** Null if the ring, the file or the data folder has changed. */
    private @Nullable View renewed(Disk disk) throws IOException {
        VoterFile file = fileOf(disk);
        View known = views.get(disk);
        if (known == null
                || known.saved == null
                || !known.ring.equals(rings.get())
                || known.saved.holdsData() != file.holdsData()
                || !known.saved.equals(file.read())) {
            return null;
        }
        var view = new View(known.ring, known.assigned, known.saved, known.voting, known.version, clock.millis());
        return views.replace(disk, known, view) ? view : views.get(disk);
    }

    private boolean isTrusted(View view) {
        // The data folder is looked for until it has been seen, so that its loss is always noticed.
        return (view.saved == null || view.saved.holdsData())
                && view.ring.equals(rings.get())
                && Math.abs(clock.millis() - view.millis) < TRUSTED_MILLIS;
    }

    private View viewOfBlank(Disk disk) throws IOException {
        asking.lock();
        try {
            View known = views.get(disk);
            Ring ring = rings.get();
            if (known != null && isTrusted(known)) {
                return known;
            }
            Founding.Verdict verdict = isInUse ? Founding.Verdict.IN_USE : founding.run(ring);
            isInUse = verdict == Founding.Verdict.IN_USE;
            if (verdict == Founding.Verdict.NEW) {
                found(disk);
            } else if (isInUse) {
                change(disk, (saved, _) -> saved);
            }
            return views.compute(
                    disk,
                    (_, now) -> now != null && now.saved != null
                            ? now
                            : new View(ring, Set.of(), null, new BitSet(), 0, clock.millis()));
        } finally {
            asking.unlock();
        }
    }

    /** Brings the file in line with the ring and the data folder too. */
    private View change(Disk disk, BiFunction<VoterFile.Saved, Set<Long>, VoterFile.Saved> change) throws IOException {
        VoterFile file = fileOf(disk);
        return disk.call(() -> {
            synchronized (file) {
                Ring ring = rings.get();
                View known = views.get(disk);
                Set<Long> assigned = known != null && known.saved != null && known.ring.equals(ring)
                        ? known.assigned
                        : assignedTo(disk, ring);
                boolean holdsData = file.holdsData();
                VoterFile.Saved saved = file.change(before -> {
                    VoterFile.Saved changed = change.apply(current(before, ring, assigned, holdsData), assigned);
                    VoterFile.Saved after = changed.with(changed.assignments().stream()
                            .filter(assigned::contains)
                            .sorted()
                            .toList());
                    return before != null && after.equals(before) ? before : after;
                });
                var voting = new BitSet();
                saved.assignments().forEach(each -> voting.set(Ring.partitionIn(each)));
                var view = new View(
                        ring,
                        assigned,
                        saved,
                        voting,
                        known != null && saved.equals(known.saved) ? known.version : versions.incrementAndGet(),
                        clock.millis());
                views.put(disk, view);
                return view;
            }
        });
    }

    private static VoterFile.Saved current(
            VoterFile.@Nullable Saved saved, Ring ring, Set<Long> assigned, boolean holdsData) {
        // Data without a file was Swift's or an earlier release's, and only Swift changes the number of partitions.
        if (saved == null || (saved.partitions() != 0 && saved.partitions() != ring.partitionCount())) {
            return new VoterFile.Saved(0, ring.partitionCount(), List.of(), holdsData)
                    .afterLoss(holdsData ? List.copyOf(assigned) : List.of());
        }
        var now = new VoterFile.Saved(saved.epoch(), ring.partitionCount(), saved.assignments(), holdsData);
        return saved.holdsData() && !holdsData ? now.afterLoss(List.of()) : now;
    }

    private Set<Long> assignedTo(Disk disk, Ring ring) {
        return devicesOn(disk, ring)
                .flatMapToLong(device -> LongStream.of(ring.assignmentsOf(device)))
                .boxed()
                .collect(Collectors.toUnmodifiableSet());
    }

    private boolean isInRing(Disk disk) {
        return devicesOn(disk, rings.get()).findAny().isPresent();
    }

    private Stream<Device> devicesOn(Disk disk, Ring ring) {
        return ring.devices().stream().filter(device -> local.isOn(device, disk));
    }

    private VoterFile fileOf(Disk disk) {
        return files.computeIfAbsent(disk, _ -> new VoterFile(disk, folder()));
    }
}
