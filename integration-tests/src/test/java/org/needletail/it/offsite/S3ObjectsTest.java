package org.needletail.it.offsite;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.needletail.it.fixture.SignedClient;
import org.needletail.it.fixture.TestCluster;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.Reply;

class S3ObjectsTest {
    @Test
    void aMultipartObjectComesBackWithItsPartsTagsAndAcl() throws Exception {
        try (var scene = Scene.started();
                var nobody = new Client(scene.cluster.port())) {
            var s3 = SignedClient.tester(nobody, scene.cluster.clock());
            scene.copiedContainer("bucket");
            byte[] first = Data.random(5 * Data.MIB);
            String etag = SignedClient.text(
                    s3.putInParts(
                            "bucket/o",
                            List.of(first, Data.bytes("end")),
                            "x-amz-acl",
                            "public-read",
                            "x-amz-tagging",
                            "k=v"),
                    "ETag");
            scene.sync();
            scene.loseSite();
            scene.restoreAll();
            scene.cluster.runOnce("container-updater");
            scene.cluster.runOnce("bucket-registrar", TestCluster.PROXY);
            for (int pass = 0; pass < 2; pass++) {
                scene.cluster.runOnce("part-collector", TestCluster.PROXY);
                scene.cluster.clock().skip(Duration.ofMinutes(16));
            }
            Reply restored = nobody.get("/bucket/o").expect(200);
            assertThat(restored.bytes()).hasSize(first.length + 3).startsWith(first);
            assertThat(restored.headers().asMap())
                    .containsEntry("Etag", etag)
                    .containsEntry("X-Amz-Tagging-Count", "1");
            s3.delete("bucket/o").expect(204);
            scene.cluster.runOnce("object-updater");
            for (int pass = 0; pass < 2; pass++) {
                scene.cluster.runOnce("part-collector", TestCluster.PROXY);
                scene.cluster.clock().skip(Duration.ofMinutes(16));
            }
            scene.client.get("bucket+segments").expect(204);
        }
    }

    @Test
    void anArchivedMultipartObjectKeepsItsPartsAfterARestore() throws Exception {
        try (var scene = Scene.started();
                var nobody = new Client(scene.cluster.port())) {
            var s3 = SignedClient.tester(nobody, scene.cluster.clock());
            scene.copiedContainer("archive");
            scene.copiedContainer("bucket");
            scene.client.post("bucket", "X-History-Location", "archive").expect(204);
            s3.putInParts("bucket/o", List.of(Data.bytes("old")));
            scene.put("bucket/o", "new");
            scene.sync();

            scene.loseSite();
            scene.restoreAll();
            scene.cluster.runOnce("container-updater");
            scene.client.delete("bucket/o").expect(204);
            scene.cluster.runOnce("object-updater");
            for (int pass = 0; pass < 3; pass++) {
                scene.cluster.runOnce("part-collector", TestCluster.PROXY);
                scene.cluster.clock().skip(Duration.ofHours(7));
            }

            String archived =
                    scene.client.get("archive").text().lines().findFirst().orElseThrow();
            assertThat(scene.client.get("archive/" + archived).expect(200).text())
                    .isEqualTo("old");
        }
    }
}
