package org.needletail.proxy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.needletail.testkit.Data.bytes;

import java.io.IOException;
import java.util.Optional;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.common.conf.Section;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.lifepoints.layer.Layers;
import org.needletail.proxy.pipeline.Capabilities;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.slo.StaticLargeObjects;
import org.needletail.testkit.Reply;
import org.needletail.transport.Handler;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

class ManifestParsingTest {
    @AutoClose
    private static final MemoryProxy CLUSTER = MemoryProxy.started();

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
    void aStoredManifestWithNoPossibleLengthIsNotServed(String stored) throws IOException {
        Handler storage =
                _ -> Response.of(200, Response.JSON, bytes(stored)).header(MetadataKeys.STATIC_LARGE_OBJECT, "True");
        Section conf = CLUSTER.conf().section("filter:slo");
        var filter = new StaticLargeObjects(new FilterContext(
                conf,
                storage,
                CLUSTER.memory.environment,
                new Layers(CLUSTER.memory.environment, CLUSTER.memory.objects, CLUSTER.memory.containers),
                null,
                new Capabilities(),
                Optional.empty()));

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
