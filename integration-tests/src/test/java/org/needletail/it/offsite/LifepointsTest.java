package org.needletail.it.offsite;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.transport.Http;

@Tag("slow")
class LifepointsTest {
    private static final String LIFEPOINT = "Lifepoint";

    @Test
    void lifepointsComeBackWithTheirLayoutAndProtectionAndAConversionSendsNothing() throws Exception {
        try (var scene = Scene.started()) {
            Client client = scene.client;
            String soon = "[" + Http.date(scene.cluster.clock().instant().getEpochSecond() + 3600) + "] ";
            byte[] bytes = Data.random(Data.MIB + 1);
            scene.copiedContainer("c");
            client.put("c/converted", bytes, LIFEPOINT, soon + "reps=3, [] reps=5:2, deletable=no")
                    .expect(201);
            scene.put("c/due", "text", LIFEPOINT, soon + "reps=2, [] delete");
            scene.put("c/posted", "text", "Allow", "GET, HEAD");
            scene.put("c/plain", "text");
            client.post("c", "X-Container-Default-Lifepoint", "[+1d] reps=3, [] delete")
                    .expect(204);
            scene.sync();

            scene.cluster.clock().skip(Duration.ofHours(2));
            scene.cluster.runOnce("health-processor");
            assertThat(scene.cluster.filesIn("objects-100502")).isNotEmpty();
            assertThat(scene.sync().toString()).contains("\"objects\":3", "\"copied_objects\":0");
            client.post("c/converted", "X-Object-Meta-Colour", "red").expect(202);
            client.post("c/posted", LIFEPOINT, "[] deletable=no", "Allow", "GET")
                    .expect(202);
            assertThat(scene.sync().toString()).contains("\"copied_objects\":2,\"sent_bytes\":0");
            Map<String, String> before = scene.snapshot("c");

            scene.loseSite();
            scene.restoreAll();
            assertThat(scene.snapshot("c")).containsExactlyEntriesOf(before);
            assertThat(scene.cluster.filesIn("objects-100502")).isNotEmpty();
            client.delete("c/converted").expect(403);
            scene.restoreAll();
            assertThat(scene.output.getLast()).contains("already there 3");
        }
    }

    @Test
    void aProtectedContainerProtectsItsAccountAgain() throws Exception {
        try (var scene = Scene.started()) {
            scene.container("c", Scene.SETTING, "offsite", LIFEPOINT, "[] deletable=no");
            scene.sync();
            scene.loseSite();
            scene.restoreAll();

            scene.client.delete("c").expect(403);
            try (var admin = new Client(scene.cluster.port()).login("admin:admin", "admin")) {
                admin.delete("/v1/AUTH_test").expect(403);
            }
        }
    }
}
