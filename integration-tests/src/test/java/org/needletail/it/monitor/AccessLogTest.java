package org.needletail.it.monitor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.needletail.common.Json;
import org.needletail.it.fixture.DevProcess;
import org.needletail.it.fixture.SignedClient;
import org.needletail.it.fixture.TestCluster;
import org.needletail.testkit.Client;

class AccessLogTest {
    @Test
    void everyRequestOfAFloodGetsOneLineOfJsonWithoutSecrets() throws IOException {
        try (TestCluster files = TestCluster.create()
                        .edit("proxy.conf", " proxy-server\n", " proxy_logging proxy-server\n")
                        .edit(
                                "proxy.conf",
                                "[console]",
                                "[console]\n[filter:proxy_logging]\nuse = egg:swift#proxy_logging\naccess_log_format = JSON");
                var dev = new DevProcess(files.root(), files.port(), "", "--no-daemons")) {
            Path log = files.root().resolve("needletail.log");
            Client client = files.client();
            client.put("c", new byte[0]).expect(201);
            String id = client.put("c/\"\né?signature=secret", new byte[1234], "User-Agent", "a \"b\" \\ é")
                    .expect(201)
                    .header("X-Trans-Id");
            SignedClient.tester(client, InstantSource.system()).get("absent/o").expect(404);
            for (int i = 0; i < 499; i++) {
                client.get("/info").expect(200);
            }

            await().untilAsserted(() -> assertThat(entries(log)).hasSize(503));
            JsonNode put = entries(log).get(2);
            assertThat(put.path("trans_id").asText()).isEqualTo(id);
            assertThat(put.path("path").asText()).isEqualTo("/v1/AUTH_test/c/%22%0A%C3%A9");
            assertThat(put.path("received").asLong()).isEqualTo(1234);
            assertThat(put.path("user_agent").asText()).isEqualTo("a %22b%22 %5C %C3%A9");
            assertThat(entries(log).get(3).path("s3_operation").asText()).isEqualTo("GetObject");
            try (var console = new Client(files.port() + 2)) {
                assertThat(console.get("/metrics").text())
                        .containsPattern("needletail_s3_requests_total\\{.*GetObject.* 1");
            }
            assertThat(entries(log).getLast().path("sent").asInt())
                    .isEqualTo(client.get("/info").bytes().length);
            assertThat(Files.readString(log))
                    .containsPattern(
                            "(?m)^\\d{4}-\\d\\d-\\d\\dT\\d\\d:\\d\\d:\\d\\d\\.\\d{3}Z INFO  - ServerProcess: Its console listens on")
                    .doesNotContain("=secret", "Signature", client.token());
            assertThat(dev.output()).contains("The console is at http://127.0.0.1:" + (files.port() + 2) + "/");
            assertThat(dev.output()).doesNotContain("LOGBACK");
        }
    }

    private static List<JsonNode> entries(Path log) throws IOException {
        return Files.readAllLines(log).stream()
                .filter(line -> line.startsWith("{"))
                .flatMap(line -> Json.read(line).stream())
                .toList();
    }
}
