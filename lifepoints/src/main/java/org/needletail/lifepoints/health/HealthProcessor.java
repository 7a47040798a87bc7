package org.needletail.lifepoints.health;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.queue.ExpiryQueue;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.common.Text;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.conf.Section;
import org.needletail.diskfile.ReclaimTimes;
import org.needletail.lifepoints.layer.Layers;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DiskWalks;
import org.needletail.node.server.LocalDevices;
import org.needletail.object.store.ObjectStore;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** {@code health-processor}: each pass does the work that is due, and then a short stretch of a walk that finds what the queue lacks. */
public final class HealthProcessor {
    private static final Logger LOG = LoggerFactory.getLogger(HealthProcessor.class);
    static final String NAME = "health-processor";
    private static final String MARK_FILE = "health_walk";

    /** A body is held against its home by so many of its primaries. */
    private static final int WATCHERS = 2;

    private final Cluster cluster;
    private final InstantSource clock;
    private final ObjectStore store;
    private final LocalDevices local;
    private final LayoutConverter converter;
    private final BodyCheck bodies;
    private final LifepointCheck objects;
    private final QueuePass due;
    private final DiskWalks walks = new DiskWalks(NAME);
    private final Map<Disk, Instant> restingUntil = new ConcurrentHashMap<>();
    private final long walkObjects;
    private final Duration walkInterval;

    private HealthProcessor(ConfFile file, Environment environment, ObjectStore store) {
        Section conf = file.section(NAME);
        cluster = environment.cluster();
        clock = environment.clock();
        this.store = store;
        local = new LocalDevices(file.section("app:object-server"), 6200);
        Layers layers =
                Layers.open(environment, new NodeClient(environment, conf, 10), new ExpiryQueue(cluster.conf(), conf));
        converter = new LayoutConverter(layers.copies());
        bodies = new BodyCheck(environment, layers, ReclaimTimes.from(file).reclaimAge());
        objects = new LifepointCheck(environment, layers, bodies);
        due = new QueuePass(conf, environment, layers.containers(), local, this::check);
        walkObjects = conf.number("walk_objects", 500, 1, Long.MAX_VALUE);
        walkInterval = conf.seconds("walk_interval", 3600);
    }

    /** For an object server's conf: the processor, and the pass that brings every body home. None in a cluster without lifepoints. */
    public static List<Daemon> daemons(ConfFile file, Environment environment, ObjectStore store) {
        if (environment.cluster().layoutLimits().isEmpty()) {
            if (file.has(NAME)) {
                throw new ConfigException(file.path() + ": [" + NAME
                        + "] needs a [lifepoints] section in swift.conf; add that, or remove this one");
            }
            return List.of();
        }
        var processor = new HealthProcessor(file, environment, store);
        Duration interval = file.section(NAME).seconds("interval", 30);
        return List.of(
                new Daemon(NAME, interval, processor::pass),
                new Daemon(
                        SwiftRollback.NAME,
                        interval,
                        new SwiftRollback(store, processor.converter, processor.bodies)::run));
    }

    private void pass() throws IOException, InterruptedException {
        long start = System.nanoTime();
        try {
            due.run();
        } catch (InterruptedIOException stopping) {
            throw stopping;
        } catch (IOException e) {
            LOG.warn("Leaving the queue for the next pass: {}", e.getMessage());
        }
        Instant now = clock.instant();
        restingUntil.values().removeIf(until -> !until.isAfter(now));
        walks.run(
                store.disks().available().stream()
                        .filter(disk -> !restingUntil.containsKey(disk))
                        .toList(),
                this::walkOn);
        LOG.debug(
                "The pass took {} ms",
                Duration.ofNanos(System.nanoTime() - start).toMillis());
    }

    private void check(ObjectKey key) throws IOException {
        if (key.policy().isLayout()) {
            bodies.run(key);
        } else {
            objects.run(key);
        }
    }

    /** The mark is kept on the device, so that restarts leave no part of it unwalked. It need not survive a crash. */
    private void walkOn(Disk disk) throws IOException, InterruptedException {
        Path file = disk.root().resolve(MARK_FILE);
        DeviceScan.Mark from =
                disk.call(() -> Files.exists(file) ? DeviceScan.Mark.parse(Text.read(file)) : DeviceScan.Mark.START);
        DeviceScan.Mark to =
                new DeviceScan(store, disk).run(from, walkObjects, this::visit).mark();
        if (to.equals(DeviceScan.Mark.START)) {
            restingUntil.put(disk, clock.instant().plus(walkInterval));
            disk.run(() -> Files.deleteIfExists(file));
        } else {
            disk.run(() -> Files.writeString(file, to.text()));
        }
    }

    /** An object that is as it should be costs no request, but for renewing the hold on its account now and then. */
    private void visit(ObjectKey key, ObjectInfo copy) throws IOException {
        boolean needed = key.policy().isLayout()
                ? cluster.placeObject(key.policy(), key.name()).primaries().stream()
                        .limit(WATCHERS)
                        .anyMatch(local::isLocal)
                : objects.isDue(key, copy);
        if (needed) {
            check(key);
        }
    }
}
