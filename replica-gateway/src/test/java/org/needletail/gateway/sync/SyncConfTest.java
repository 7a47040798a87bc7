package org.needletail.gateway.sync;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.common.conf.ConfFile;

class SyncConfTest {
    @TempDir
    Path dir;

    private Duration reclaimAge(String line) throws IOException {
        Path file = Files.writeString(
                dir.resolve("sync.conf"), "[offsite-sync]\nswift_dir = .\nstate_dir = state\n" + line);
        return SyncConf.from(ConfFile.read(file).section(OffsiteSync.NAME)).reclaimAge();
    }

    @Test
    void theReclaimAgeIsTheObjectServersUnlessItIsSet() throws IOException {
        Files.writeString(dir.resolve("object-server.conf"), "[object-replicator]\nreclaim_age = 600\n");
        Files.writeString(dir.resolve("object-expirer.conf"), "[object-expirer]\nreclaim_age = 60\n");
        assertThat(reclaimAge("")).hasSeconds(600);
        assertThat(reclaimAge("reclaim_age = 900")).hasSeconds(900);
    }

    @Test
    void anObjectServersBrokenConfDoesNotStopTheCopying() throws IOException {
        Files.writeString(dir.resolve("object-server.conf"), "[object-replicator]\nreclaim_age = soon\n");
        assertThat(reclaimAge("")).hasDays(7);
    }
}
