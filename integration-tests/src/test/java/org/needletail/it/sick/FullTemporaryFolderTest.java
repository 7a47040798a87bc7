package org.needletail.it.sick;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.common.Json;
import org.needletail.it.fixture.Programs;
import org.needletail.it.fixture.TestCluster;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.Tar;

@Tag("root")
class FullTemporaryFolderTest {
    @AutoClose
    private final TestCluster cluster = TestCluster.started();

    @AutoClose
    private final Sandbox host = new Sandbox();

    @TempDir
    Path folder;

    FullTemporaryFolderTest() throws IOException {}

    @Test
    void archivesAreRefusedFirstThenInlineDataAndNothingElse() throws IOException {
        String data = Base64.getEncoder().encodeToString(Data.random(300_000));
        byte[] archive = new Tar().file("file", data).packed("gz");
        byte[] manifest = Json.write(List.of(Map.of("path", "c/segment"), Map.of("data", data)));
        try (Client client = startProxyWithMegabytes(16)) {
            client.put("c", new byte[0], "X-Storage-Policy", "rep3").expect(201);
            client.put("c/segment", Data.bytes("s")).expect(201);

            fillMegabytes(13);
            assertThat(client.put("c?extract-archive=tar.gz", archive).text())
                    .contains("Status: 503", "temporary folder", "Files Created: 0");
            client.put("c/whole?multipart-manifest=put", manifest).expect(201);
            assertThat(client.get("c/whole").bytes()).hasSize(300_001);

            fillMegabytes(15);
            assertThat(client.get("c/whole").expect(503).text()).contains("temporary folder");
            assertThat(client.delete("c/whole?multipart-manifest=delete").text())
                    .contains("Number Deleted: 2");

            fillMegabytes(1);
            assertThat(client.put("c?extract-archive=tar.gz", archive).text()).contains("Files Created: 1");
            assertThat(host.run("ls \"$1\"", folder)).doesNotContain("spool");
        }
    }

    private Client startProxyWithMegabytes(int size) throws IOException {
        cluster.stop(TestCluster.PROXY);
        host.run("mount -t tmpfs -o size=\"$2\"m small \"$1\"", folder, size);
        host.start(
                "JAVA_OPTS=\"-Xmx256m -Djava.io.tmpdir=$1\" exec \"$2\" serve --no-daemons \"$3\"",
                folder,
                Programs.LAUNCHER,
                cluster.etc().resolve("proxy.conf"));
        var client = new Client(cluster.port());
        await().atMost(Duration.ofSeconds(60))
                .ignoreExceptions()
                .until(() -> client.get("/healthcheck").status() == 200);
        return client.login("test:tester", "testing");
    }

    private void fillMegabytes(int size) {
        host.run("head -c \"$2\"M /dev/zero >\"$1/ballast\"", folder, size);
    }
}
