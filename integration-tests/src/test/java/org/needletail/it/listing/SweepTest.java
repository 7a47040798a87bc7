package org.needletail.it.listing;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Section;
import org.needletail.listing.database.DatabaseKind;
import org.needletail.listing.database.Databases;
import org.needletail.listing.upkeep.DatabaseSweep;

class SweepTest {
    @Test
    @Timeout(60)
    void aHungDiskIsLeftBehindAndTheOthersAreStillWalked(@TempDir Path root) throws Exception {
        Files.createDirectories(root.resolve("healthy/containers/1/000/" + "0".repeat(32)));
        Files.createDirectories(root.resolve("hung/containers/1/000/" + "0".repeat(32)));
        Path file = Files.writeString(
                root.resolve("conf"), "[sweep]\nmount_check = false\nlockup_timeout = 0.1\ndevices = " + root);
        Section conf = ConfFile.read(file).section("sweep");
        var hanging = new CountDownLatch(1);
        var mended = new CompletableFuture<Boolean>();
        var hungVisits = new AtomicInteger();
        var healthyVisits = new AtomicInteger();
        DatabaseSweep.Visitor visitor = database -> {
            if (database.location().disk().name().equals("hung")) {
                hungVisits.incrementAndGet();
                hanging.countDown();
                var _ = database.location().disk().call(mended::join);
            } else {
                hanging.await();
                healthyVisits.incrementAndGet();
            }
        };

        try (var databases = new Databases(DatabaseKind.CONTAINER, conf)) {
            var sweep = new DatabaseSweep("sweep", conf, databases, 1);
            while (healthyVisits.get() < 3) {
                sweep.run(_ -> true, visitor);
            }
            assertThat(hungVisits).hasValue(1);

            mended.complete(true);
            while (hungVisits.get() < 2) {
                sweep.run(_ -> true, visitor);
            }
        }
    }
}
