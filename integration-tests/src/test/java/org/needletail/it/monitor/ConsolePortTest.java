package org.needletail.it.monitor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.needletail.common.Urls;
import org.needletail.it.fixture.TestCluster;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.Reply;

class ConsolePortTest {
    private static final String OBJECT = "account=AUTH_test&container=c&object=o.html";

    private final TestCluster cluster = TestCluster.create();
    private final Client console = new Client(cluster.port() + 2);

    @AfterEach
    void stop() throws IOException {
        console.close();
        cluster.close();
    }

    private Reply form(String path, String fields) {
        return console.call("POST", path, Data.bytes(fields));
    }

    @Test
    void everyCallNeedsAnAdministratorsToken() {
        String owner = cluster.startAll().client().token();
        for (String call : List.of("session", "status", "traffic", "listing", "headers", "location")) {
            console.get("/api/" + call + "?" + OBJECT).expect(401);
            console.get("/api/" + call + "?" + OBJECT, "X-Auth-Token", owner).expect(403);
        }
        console.put("/api/storage?" + OBJECT, new byte[1], "X-Auth-Token", owner)
                .expect(403);
        form("/download", "name=" + Urls.quote(OBJECT)).expect(401);
        form("/download", "token=" + owner + "&name=" + Urls.quote(OBJECT)).expect(403);
        console.get("/../Console.class").expect(404);
        console.get("/v1/AUTH_test", "X-Auth-Token", owner).expect(404);
    }

    @Test
    void anObjectLeavesOnlyAsAnAttachmentWithoutItsOwnHeaders() {
        Client client = cluster.startAll().client();
        client.put("c", new byte[0]).expect(201);
        client.put("c/o.html", Data.bytes("<script>"), "Content-Disposition", "inline", "Content-Encoding", "gzip")
                .expect(201);
        String token = form("/login", "user=admin:admin&key=admin").expect(200).text();

        Reply saved = form("/download", "token=" + token + "&name=" + Urls.quote(OBJECT))
                .expect(200);

        assertThat(saved.text()).isEqualTo("<script>");
        assertThat(saved.headers().asMap())
                .containsEntry("Content-Type", "application/octet-stream")
                .containsEntry("Content-Disposition", "attachment; filename*=UTF-8''o.html")
                .containsEntry("X-Content-Type-Options", "nosniff")
                .doesNotContainKey("Content-Encoding");
        assertThat(saved.header("Content-Security-Policy")).contains("sandbox").doesNotContain("allow-scripts");
        console.get("/api/listing?account=AUTH_test&container=c/o.html", "X-Auth-Token", token)
                .expect(400);
    }

    @Test
    void metricsWantTheirTokenOnceOneIsSet() {
        cluster.edit("proxy.conf", "[console]", "[console]\nmetrics_token = s3cret")
                .startAll();

        console.get("/metrics").expect(401);
        console.get("/metrics", "Authorization", "Bearer s3cre").expect(401);
        assertThat(console.get("/metrics", "Authorization", "Bearer s3cret")
                        .expect(200)
                        .text())
                .contains("needletail_problems");
    }

    @Test
    void theProxysOwnPortIsRefused() {
        cluster.edit("proxy.conf", "[console]", "[console]\nlisten_port = " + cluster.port());
        assertThatThrownBy(cluster::startAll)
                .hasMessageContaining("listen_port in [console]")
                .hasMessageContaining("not the proxy's own");
    }

    @Test
    void withoutTempauthThereAreMetricsButNobodyGetsIn() {
        cluster.edit("proxy.conf", " s3api tempauth ", " ").startAll();

        assertThat(form("/login", "user=admin:admin&key=admin").expect(403).text())
                .contains("no tempauth");
        console.get("/api/status").expect(403);
        console.get("/metrics").expect(200);
    }
}
