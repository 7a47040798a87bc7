package org.needletail.node.reclaim;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BiFunction;
import org.needletail.common.Timestamp;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DiskUnavailableException;
import org.needletail.node.disk.Disks;
import org.needletail.node.server.LocalDevices;
import org.needletail.ring.Device;
import org.needletail.transport.Endpoint;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One server's view of how far each ring's devices have synced: which tombstones it may reclaim, and which of its own
 * devices have missed some that are gone. Times are in seconds since the epoch.
 */
public final class Watermarks {
    public static final String METHOD = "WATERMARKS";

    private static final Logger LOG = LoggerFactory.getLogger(Watermarks.class);
    private static final Duration MAX_STEP = Duration.ofHours(1);

    private final Disks disks;
    private final LocalDevices local;
    private final SyncFiles files;
    private final WatermarkPoll poll;
    private final RepairProgress progress;
    private final double age;

    private final double step;

    private final Map<String, RingView> views = new ConcurrentHashMap<>();

    private static final class RingView {
        final ReentrantLock polling = new ReentrantLock();
        final Map<Device, Double> syncedAt = new ConcurrentHashMap<>();
        final Set<Endpoint> unaware = new HashSet<>();
        volatile double polledAt;
        volatile double mayReclaimBefore;
        volatile double reclaimedBefore;
        volatile Set<Endpoint> silent = Set.of();
    }

    /** {@code peers} sends a request to a device, and gives its answer or a 503. */
    public Watermarks(
            InstantSource clock,
            BiFunction<Device, Request, Response> peers,
            Disks disks,
            LocalDevices local,
            Duration reclaimAge) {
        this.disks = disks;
        this.local = local;
        age = reclaimAge.toMillis() / 1e3;
        step = step(reclaimAge).toMillis() / 1e3;
        files = new SyncFiles(clock);
        poll = new WatermarkPoll(peers, local, disks, files, clock);
        progress = new RepairProgress(disks, files, clock, step);
    }

    /**
     * Watermarks are written and polled about this often. It is also the allowance for a delete that arrives after its
     * timestamp, and for clocks that differ.
     */
    public static Duration step(Duration reclaimAge) {
        return Collections.min(List.of(MAX_STEP, reclaimAge.dividedBy(8)));
    }

    public RepairProgress progress() {
        return progress;
    }

    public Response answer(Request request) throws IOException {
        return poll.answer(request);
    }

    /** Tombstones older than this have outlived {@code reclaim_age}, and every device of the ring has synced since. */
    public Timestamp horizon(String folder) {
        double seconds = Math.min(view(folder).mayReclaimBefore, poll.now() - age);
        return seconds > 0 ? Timestamp.of(Instant.ofEpochMilli((long) (seconds * 1e3))) : Timestamp.ZERO;
    }

    /**
     * Comes before each pass of repair. Gives the servers that the pass must take for down: a device here has not synced
     * for long, and they have not said whether that makes it stale.
     */
    public Set<Endpoint> beginPass(DataFolder folder) throws InterruptedException {
        RingView view = view(folder.name());
        boolean overdue = ownDisks(folder).stream().anyMatch(disk -> isOverdue(disk, folder));
        if (!overdue && view.mayReclaimBefore > poll.now() - age) {
            return Set.of();
        }
        view.polling.lockInterruptibly();
        try {
            refresh(folder, view);
            return overdue ? view.silent : Set.of();
        } catch (InterruptedIOException e) {
            throw new InterruptedException();
        } finally {
            view.polling.unlock();
        }
    }

    /** Whether others have reclaimed tombstones that this device never saw, so that its copies may be of deleted things. */
    public boolean isStale(Disk disk, DataFolder folder) throws InterruptedIOException {
        if (!isOverdue(disk, folder)) {
            return false;
        }
        RingView view = view(folder.name());
        if (isOutdated(view)) {
            view.polling.lock();
            try {
                if (isOutdated(view)) {
                    refresh(folder, view);
                }
            } finally {
                view.polling.unlock();
            }
        }
        return syncedAt(disk, folder) < view.reclaimedBefore;
    }

    /** Keeps a stale device out of service until repair has been through its copies. */
    public void refuseIfStale(Disk disk, DataFolder folder) throws IOException {
        if (isStale(disk, folder)) {
            throw new DiskUnavailableException("device " + disk.name() + " has missed deletes in " + folder.name()
                    + "; it returns once repair has set aside the copies that may be affected");
        }
    }

    /** Whether a device of any server was stale when it last answered. */
    public boolean isStale(Device device, DataFolder folder) {
        RingView view = view(folder.name());
        return view.syncedAt.getOrDefault(device, Double.MAX_VALUE) < view.reclaimedBefore;
    }

    /** Dates a data folder that a write is about to make, so that it is not taken for one of unknown age. */
    public void beforeWrite(Disk disk, DataFolder folder) throws IOException {
        var key = new SyncFiles.Key(disk, folder.name());
        SyncFiles.Read recent = files.recent(key);
        double now = poll.now();
        if (recent.empty() && recent.state().syncedAt() < now - step) {
            try {
                if (files.read(key).empty()) {
                    files.change(key, saved -> saved.startingAt(now));
                }
            } catch (FileSystemException e) {
                throw new DiskUnavailableException("cannot write to device " + disk.name() + ": " + e, e);
            }
        }
    }

    /** On a stale device, copies older than this may have been deleted since. */
    public Instant reclaimedBefore(DataFolder folder) {
        return Instant.ofEpochMilli((long) (view(folder.name()).reclaimedBefore * 1e3));
    }

    /** Once a stale device has no doubtful copy left that is older than {@code checkedBefore}. */
    public void readmit(Disk disk, DataFolder folder, Instant checkedBefore) throws IOException {
        // A millisecond on, for what the conversion to an instant has cut off.
        files.change(
                new SyncFiles.Key(disk, folder.name()),
                saved -> saved.startingAt((checkedBefore.toEpochMilli() + 1) / 1e3));
    }

    private boolean isOverdue(Disk disk, DataFolder folder) {
        SyncFiles.Read recent = files.recent(new SyncFiles.Key(disk, folder.name()));
        return !recent.empty() && recent.state().syncedAt() < poll.now() - age + step;
    }

    private double syncedAt(Disk disk, DataFolder folder) {
        return files.recent(new SyncFiles.Key(disk, folder.name())).state().syncedAt();
    }

    private boolean isOutdated(RingView view) {
        return Math.abs(poll.now() - view.polledAt) > Math.max(step, 1);
    }

    private void refresh(DataFolder folder, RingView view) throws InterruptedIOException {
        WatermarkPoll.Result result = poll.run(folder);
        double now = poll.now();
        result.watermarks().forEach((device, watermark) -> {
            view.syncedAt.put(device, watermark.syncedAt());
            view.reclaimedBefore = laterUpTo(now, view.reclaimedBefore, watermark.reclaimedBefore());
        });
        List<Device> devices = folder.devices().get();
        view.syncedAt.keySet().retainAll(Set.copyOf(devices));
        double allSynced = devices.stream()
                .mapToDouble(device -> view.syncedAt.getOrDefault(device, 0.0))
                .min()
                .orElse(0);
        // A step ahead of what is due, so that the next poll is a step away.
        double bound = Math.max(0, Math.min(allSynced - step, now - age + step));
        view.unaware.retainAll(result.silent());
        view.unaware.addAll(result.unaware());
        // A server that records nothing would leave its devices' watermarks behind, and they would later seem stale.
        if (!view.unaware.isEmpty() || announce(folder, bound, now)) {
            view.mayReclaimBefore = bound;
        }
        view.silent = result.silent();
        view.polledAt = now;
    }

    /** Tells whether any device has recorded it. */
    private boolean announce(DataFolder folder, double bound, double now) {
        boolean recorded = false;
        for (Disk disk : ownDisks(folder)) {
            try {
                if (disk.callOrGiveUp(() -> Files.exists(folder.on(disk)))) {
                    files.change(
                            new SyncFiles.Key(disk, folder.name()),
                            state -> new SyncState(
                                    state.report(), state.baseline(), laterUpTo(now, state.reclaimedBefore(), bound)));
                    recorded = true;
                }
            } catch (IOException e) {
                LOG.warn("Cannot record on device {} what is reclaimed: {}", disk.name(), e.toString());
            }
        }
        return recorded;
    }

    /** A time in the future is the trace of a clock that was wrong. */
    private static double laterUpTo(double now, double one, double other) {
        return Math.max(one > now ? 0 : one, other > now ? 0 : other);
    }

    /** The devices of this server that the ring names and that work. */
    public List<Disk> ownDisks(DataFolder folder) {
        return folder.devices().get().stream()
                .filter(local::isLocal)
                .map(Device::name)
                .distinct()
                .<Disk>mapMulti((name, found) -> {
                    try {
                        found.accept(disks.get(name));
                    } catch (DiskUnavailableException e) {
                        LOG.debug("Skipping {}: {}", folder.name(), e.getMessage());
                    }
                })
                .toList();
    }

    private RingView view(String folder) {
        return views.computeIfAbsent(folder, _ -> new RingView());
    }
}
