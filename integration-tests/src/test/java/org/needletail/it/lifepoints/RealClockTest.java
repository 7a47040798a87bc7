package org.needletail.it.lifepoints;

import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.it.fixture.DevProcess;
import org.needletail.it.fixture.Ports;
import org.needletail.lifepoints.timeline.Dates;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;

@Tag("slow")
class RealClockTest {
    @TempDir
    Path dir;

    @Test
    void inDevADueLifepointTakesEffectWithinThirtySeconds() throws IOException {
        int port = Ports.freeRange();
        try (var _ = new DevProcess(dir.resolve("dev"), port, "");
                var client = new Client(port).login("test:tester", "testing")) {
            String container = client.newContainer("ec42");
            Instant due = Instant.now().plusSeconds(6);
            client.put(
                            container + "/o",
                            Data.random(100),
                            "Lifepoint",
                            "[" + Dates.format(due) + "] reps=2, deletable=no, [] delete")
                    .expect(201);
            client.delete(container + "/o").expect(403);
            await().atMost(Duration.between(Instant.now(), due.plusSeconds(30)))
                    .until(() -> client.head(container + "/o").status() == 404);
        }
    }
}
