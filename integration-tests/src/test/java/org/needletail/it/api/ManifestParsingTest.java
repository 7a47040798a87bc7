package org.needletail.it.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.needletail.it.fixture.Data.bytes;

import java.io.IOException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.ObjectHeaders;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Section;
import org.needletail.it.fixture.Reply;
import org.needletail.it.fixture.TestCluster;
import org.needletail.proxy.pipeline.Capabilities;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.slo.StaticLargeObjects;
import org.needletail.transport.Handler;
import org.needletail.transport.HttpClient;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

class ManifestParsingTest {
    @AutoClose
    private static final TestCluster CLUSTER = TestCluster.started();

    private static Reply put(String manifest) {
        return CLUSTER.client().put("c/o?multipart-manifest=put", bytes(manifest));
    }

    /** None of these lists ends, so a parser that read on would call it invalid JSON. */
    @Test
    void readingStopsAtTheFirstLimit() {
        assertThat(put("[" + "{},".repeat(2000)).expect(400).text().lines()).hasSize(1000);
        assertThat(put("[" + "{\"path\": \"c/s\"},".repeat(2000)).expect(413).text())
                .contains("object-backed segments must be <= 1000");
        assertThat(put("[" + "{\"data\": \"AA==\"},".repeat(11_000)).expect(413).text())
                .contains("inline data segments must be <= 10000");
    }

    @Test
    void whatAnEntryNestsIsPassedOver() {
        assertThat(put("[[{}], {\"path\": [{}]}, {\"path\": \"c/s\", \"etag\": null, \"range\": {}}, null]")
                        .expect(400)
                        .text()
                        .lines())
                .containsExactly(
                        "Index 0: not a JSON object",
                        "Index 1: \"path\" must be a string",
                        "Index 2: invalid range",
                        "Index 3: not a JSON object");
        assertThat(put("{\"a\": []}").expect(400).text()).contains("must be a list");
    }

    /** Only a fault, or a proxy of another make, can store these. */
    @ParameterizedTest
    @ValueSource(
            strings = {
                "[{\"data\": \"!\"}]",
                "[{\"bytes\": -1}]",
                "[{\"range\": \"5-1\"}]",
                "[{\"bytes\": 9223372036854775807}, {\"bytes\": 1}]"
            })
    void aStoredManifestWithNoPossibleLengthIsNotServed(String stored) {
        Handler storage =
                _ -> Response.of(200, Response.JSON, bytes(stored)).header(ObjectHeaders.STATIC_LARGE_OBJECT, "True");
        var environment =
                new Environment(new Cluster(CLUSTER.etc(), CLUSTER.clock()), new HttpClient(null), CLUSTER.clock());
        Section conf = ConfFile.read(CLUSTER.etc().resolve("proxy.conf")).section("filter:slo");
        var filter = new StaticLargeObjects(new FilterContext(conf, storage, environment, null, new Capabilities()));

        assertThatThrownBy(() -> filter.handle(Request.of("GET", "/v1/a/c/o")))
                .isInstanceOf(IOException.class)
                .hasMessageContaining("impossible");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "[", "[{", "[{\"path\":", "[{}", "[{},", "[[", "[] []", "{", "1 2", "words"})
    void whatIsNotOneJsonValueIsRefused(String manifest) {
        assertThat(put(manifest).expect(400).text()).contains("must be valid JSON");
    }
}
