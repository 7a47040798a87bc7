package org.needletail.it.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.needletail.it.fixture.Data.bytes;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.it.fixture.Reply;
import org.needletail.it.fixture.TestCluster;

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

    @ParameterizedTest
    @ValueSource(strings = {"", "[", "[{", "[{\"path\":", "[{}", "[{},", "[[", "[] []", "{", "1 2", "words"})
    void whatIsNotOneJsonValueIsRefused(String manifest) {
        assertThat(put(manifest).expect(400).text()).contains("must be valid JSON");
    }
}
