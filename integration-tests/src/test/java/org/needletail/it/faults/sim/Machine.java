package org.needletail.it.faults.sim;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import org.needletail.cli.ServerProcess;
import org.needletail.it.faults.Blueprint;
import org.needletail.it.faults.disk.Luck;
import org.needletail.it.faults.disk.Mount;
import org.needletail.it.faults.disk.Storage;
import org.needletail.node.disk.Disk;
import org.slf4j.LoggerFactory;

/** One node or proxy, through its crashes and restarts. */
final class Machine implements AutoCloseable {
    final Storage storage;

    private final int id;
    private final List<Path> confs;
    private final Network network;
    private final Disk.Action beforeStart;
    private final InstantSource trueClock;
    private volatile Duration skew = Duration.ZERO;
    private volatile boolean up;
    private volatile Luck powerCut;
    private volatile Map<Path, Long> logsAtDeath = Map.of();
    private Mount mount;
    private ServerProcess host;

    Machine(int id, Blueprint blueprint, Network network, InstantSource trueClock, Disk.Action beforeStart)
            throws IOException {
        this.beforeStart = beforeStart;
        this.id = id;
        this.network = network;
        this.trueClock = trueClock;
        confs = blueprint.confs(id);
        storage = new Storage(Files.createDirectories(blueprint.folderOf(id)));
    }

    void skew(Duration ahead) {
        skew = ahead;
    }

    void start() throws IOException, InterruptedException {
        if (!up) {
            bury();
            beforeStart.run();
            mount = storage.mount();
            host = new ServerProcess(
                    confs.stream().map(mount::wrap).toList(),
                    () -> trueClock.instant().plus(skew),
                    server -> network.route(id, server));
            host.listen();
            network.plug(id);
            up = true;
        }
    }

    /** As {@code kill -9}: what was written but not synced is still there, until the power goes. */
    void kill() {
        // The network first, or the others would hear of the errors that only a dead process gets.
        network.unplug(id);
        mount.kill();
        logsAtDeath = up ? storage.logLengths() : logsAtDeath;
        up = false;
    }

    void cutPower(Luck luck) {
        kill();
        powerCut = luck;
    }

    /** Clears away the process if it is dead, and leaves the disks as its death would have. */
    void bury() throws IOException, InterruptedException {
        if (!up && host != null) {
            host.close();
            host = null;
            mount.awaitDiskThreads();
            // Closing has written what a dead process would have lost.
            for (Map.Entry<Path, Long> log : logsAtDeath.entrySet()) {
                if (Files.exists(log.getKey())) {
                    try (FileChannel file = FileChannel.open(log.getKey(), StandardOpenOption.WRITE)) {
                        file.truncate(log.getValue());
                    }
                }
            }
        }
        if (powerCut != null) {
            storage.losePower(powerCut);
            powerCut = null;
        }
    }

    void runOnce(String daemon) throws InterruptedException {
        try {
            if (up) {
                host.runOnce(daemon);
            }
        } catch (IOException e) {
            LoggerFactory.getLogger(Machine.class)
                    .error("A pass of {} failed on node {}: {}", daemon, id, e.toString());
        }
    }

    @Override
    public void close() throws IOException {
        try {
            kill();
            bury();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
