package org.needletail.gateway.sync;

import java.nio.file.Path;
import java.time.Duration;
import org.needletail.common.conf.Section;

/** The {@code [offsite-sync]} section. */
record SyncConf(Path stateDir, Duration grace, int concurrency, int blockSize) {
    static SyncConf from(Section conf) {
        return new SyncConf(
                OffsiteSync.stateDir(conf),
                conf.seconds("grace_period", 7 * 86_400),
                conf.integer("concurrency", 4, 1, 64),
                conf.integer("block_size", 4 << 20, 4096, 64 << 20));
    }
}
