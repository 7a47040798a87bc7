package org.needletail.gateway.sync;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.needletail.common.conf.Section;
import org.needletail.common.disk.DurableFiles;

/** The {@code [offsite-sync]} section. */
record SyncConf(Path stateDir, Duration grace, int concurrency, int blockSize) {
    static SyncConf from(Section conf) {
        return new SyncConf(
                writableStateDir(conf),
                conf.seconds("grace_period", 7 * 86_400),
                conf.integer("concurrency", 4, 1, 64),
                conf.integer("block_size", 4 << 20, 4096, 64 << 20));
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
