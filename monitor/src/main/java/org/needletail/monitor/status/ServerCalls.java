package org.needletail.monitor.status;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.needletail.common.Json;
import org.needletail.node.tasks.TaskGroup;
import org.needletail.ring.Device;
import org.needletail.transport.Endpoint;
import org.needletail.transport.HttpClient;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Calls servers by their addresses, many side by side, and logs nothing: a silent one is a finding. */
record ServerCalls(HttpClient http) {
    private static final HttpClient.Timeouts TIMEOUTS =
            new HttpClient.Timeouts(Duration.ofSeconds(2), Duration.ofSeconds(10));
    private static final int AT_ONCE = 256;
    private static final int MAX_ANSWER = 4 << 20;

    static <T, R> List<R> each(Collection<T> items, Function<T, R> call) {
        return TaskGroup.map(items, AT_ONCE, call);
    }

    static Endpoint serverOf(Device device) {
        return new Endpoint(device.ip(), device.port());
    }

    /** What a route below {@code /recon/} gives. Any answer but a 200 with JSON is thrown. */
    JsonNode inquire(Device device, String route, Query query) throws IOException {
        return ask(
                        serverOf(device),
                        Request.of("GET", "/recon/" + route).withQuery(query.with("device", device.name())))
                .flatMap(Json::read)
                .orElseThrow(() -> new IOException("it gave no answer to " + route));
    }

    /** The body of a 200. Empty for any other answer. */
    Optional<byte[]> ask(Endpoint server, Request request) throws IOException {
        try (Response response = http.send(server, request, TIMEOUTS)) {
            byte[] body = response.body().readAll(MAX_ANSWER);
            return response.status() == 200 ? Optional.of(body) : Optional.empty();
        }
    }
}
