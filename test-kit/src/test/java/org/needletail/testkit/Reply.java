package org.needletail.testkit;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import org.needletail.common.Json;
import org.needletail.common.Text;
import org.needletail.transport.Headers;

/** A whole response. */
public final class Reply {
    private final int status;
    private final Headers headers;
    private final byte[] bytes;

    public Reply(int status, Headers headers, byte[] bytes) {
        this.status = status;
        this.headers = headers;
        this.bytes = bytes;
    }

    public int status() {
        return status;
    }

    public Headers headers() {
        return headers;
    }

    public String header(String name) {
        return headers.get(name);
    }

    public byte[] bytes() {
        return bytes;
    }

    public String text() {
        return Text.decode(bytes);
    }

    public JsonNode json() {
        return Json.read(bytes).orElseThrow(() -> new AssertionError("not JSON: " + text()));
    }

    public Reply expect(int expected) {
        assertThat(status)
                .as(() -> "status, with body: " + text().substring(0, Math.min(300, text().length())))
                .isEqualTo(expected);
        return this;
    }
}
