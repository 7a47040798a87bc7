package org.needletail.gateway.sync;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.conf.Section;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.disk.Folders;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The {@code [offsite-sync]} section. */
record SyncConf(
        Path stateDir, Duration grace, int concurrency, int blockSize, Duration verifyPeriod, Duration reclaimAge) {
    private static final Logger LOG = LoggerFactory.getLogger(SyncConf.class);
    private static final int WEEK = 7 * 86_400;

    static SyncConf from(Section conf) {
        return new SyncConf(
                writableStateDir(conf),
                conf.seconds("grace_period", WEEK),
                conf.integer("concurrency", 4, 1, 64),
                conf.integer("block_size", 4 << 20, 4096, 64 << 20),
                conf.seconds("verify_period", 30 * 86_400),
                conf.find("reclaim_age").isPresent() ? conf.seconds("reclaim_age", 0) : localReclaimAge(conf));
    }

    /** The shortest that an object server's conf beside {@code swift.conf} sets, or Swift's week. */
    private static Duration localReclaimAge(Section conf) {
        List<Duration> ages = new ArrayList<>(List.of(Duration.ofSeconds(WEEK)));
        try {
            for (Path path : Folders.entries(conf.path("swift_dir", "/etc/swift"))) {
                if (Folders.nameOf(path).matches("object(?!-expirer).*\\.conf(\\.d)?")) {
                    ConfFile file = ConfFile.read(path);
                    file.sectionNames()
                            .forEach(name -> ages.add(file.section(name).seconds("reclaim_age", WEEK)));
                }
            }
        } catch (IOException | ConfigException e) {
            // Another server's conf is no reason to copy nothing, and too long an age erases nothing.
            LOG.warn("Set reclaim_age in [offsite-sync], since an object conf cannot be read: {}", e.getMessage());
        }
        return Collections.min(ages);
    }

    static Timestamp ago(Instant now, Duration age) {
        Instant then = now.minus(age);
        return then.isAfter(Instant.EPOCH) ? Timestamp.of(then) : Timestamp.ZERO;
    }

    /** A daemon that cannot write there could not even report that it copies nothing. */
    private static Path writableStateDir(Section conf) {
        Path folder = OffsiteSync.stateDir(conf);
        Path existing = folder.toAbsolutePath();
        while (!Files.exists(existing)) {
            existing = DurableFiles.parent(existing);
        }
        if (!Files.isDirectory(existing) || !Files.isWritable(existing)) {
            throw conf.problem(
                    "state_dir",
                    "is " + folder + ", where " + System.getProperty("user.name")
                            + " cannot write; make that folder for this user, or choose another");
        }
        return folder;
    }
}
