package org.needletail.testkit.memory;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.cluster.layer.InfoCache;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.SwiftConf;

class InfoCacheTest {
    @Test
    void anEntryFromWhileTheClockWasAheadStillExpires(@TempDir Path etc) throws IOException {
        var cluster = new MemoryCluster(etc, MemoryCluster.SWIFT_CONF);
        var cache = new InfoCache(cluster.containers, SwiftConf.fileIn(etc).defaults(), cluster.clock);
        ContainerKey account = ContainerKey.ofAccount("a");
        cluster.containers.put(account, new Metadata(), null, WriteOptions.at(Timestamp.ZERO));
        cluster.clock.skip(Duration.ofDays(1));
        assertThat(cache.get(account).exists()).isTrue();
        cluster.clock.skip(Duration.ofDays(-1));
        cluster.containers.update(
                account, new Metadata().set("X-Account-Meta-A", "1"), WriteOptions.at(Timestamp.ZERO));
        assertThat(cache.get(account).metadata().has("X-Account-Meta-A")).isFalse();

        cluster.clock.skip(Duration.ofSeconds(6));

        assertThat(cache.get(account).metadata().has("X-Account-Meta-A")).isTrue();
    }
}
