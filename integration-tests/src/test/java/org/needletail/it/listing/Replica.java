package org.needletail.it.listing;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.needletail.cluster.wire.Target;
import org.needletail.common.Json;
import org.needletail.common.Text;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** One node's copy of one account, container or object, spoken to over HTTP. Headers are written "Name: value". */
public record Replica(Nodes nodes, String server, int node, Target target, String path, String hash) {
    String service() {
        return server + "-" + node;
    }

    Path file() {
        return nodes.device(node)
                .resolve(server + "s/" + target.partition() + "/" + hash.substring(29) + "/" + hash + "/" + hash
                        + ".db");
    }

    Path pendingFile() {
        return Path.of(file() + ".pending");
    }

    Path quarantine() {
        return nodes.device(node).resolve("quarantined/" + server + "s/" + hash);
    }

    static Request request(String method, String path, String... headers) {
        Request request = Request.of(method, path);
        for (String header : headers) {
            String[] pair = header.split(": ?", 2);
            request.headers().set(pair[0], pair[1]);
        }
        return request;
    }

    Response send(Request request) throws IOException {
        return nodes.send(target, request);
    }

    Response send(String method, int second, String... headers) throws IOException {
        return sendRow(method, "", second, headers);
    }

    Response sendRow(String method, String name, int second, String... headers) throws IOException {
        Request request = request(method, name.isEmpty() ? path : path + "/" + name, headers);
        request.headers().set("X-Timestamp", nodes.at(second));
        return send(request);
    }

    Replica create(String... headers) throws IOException {
        assertThat(send("PUT", 1, headers).status()).isEqualTo(201);
        return this;
    }

    Response offerObject(String name, int second) throws IOException {
        return sendRow("PUT", name, second, "X-Size: 10", "X-Content-Type: text/plain", "X-Etag: e");
    }

    void putObject(String name, int second) throws IOException {
        assertThat(offerObject(name, second).status()).isEqualTo(201);
    }

    /** Adds rows in bulk, named by the prefix and a number. */
    void putObjects(String prefix, int count) throws IOException {
        List<Map<String, Object>> rows = IntStream.range(0, count)
                .mapToObj(i -> Map.<String, Object>of(
                        "name",
                        prefix + i,
                        "created_at",
                        nodes.at(2),
                        "size",
                        10,
                        "content_type",
                        "text/plain",
                        "etag",
                        "e",
                        "deleted",
                        0))
                .toList();
        assertThat(send(request("UPDATE", path, "X-Timestamp: " + nodes.at(2)).withBody(Json.write(rows)))
                        .status())
                .isEqualTo(202);
    }

    Response replicate(Object... call) throws IOException {
        return send(Request.of("REPLICATE", "/" + hash).withBody(Json.write(List.of(call))));
    }

    Response head() throws IOException {
        return send(Request.of("HEAD", path));
    }

    String header(String name) throws IOException {
        return head().headers().get(name);
    }

    Response get(String query, String... headers) throws IOException {
        return send(request("GET", path, headers).withQuery(Query.parse("format=json&" + query)));
    }

    JsonNode listing(String query, String... headers) throws IOException {
        Response response = get(query, headers);
        assertThat(response.status()).isEqualTo(200);
        return Json.read(text(response)).orElseThrow();
    }

    List<String> names(String query, String... headers) throws IOException {
        return listing(query, headers)
                .valueStream()
                .map(entry ->
                        entry.path(entry.has("subdir") ? "subdir" : "name").asText())
                .toList();
    }

    List<String> names() throws IOException {
        return names("");
    }

    /** The first value that the statement gives, straight from the file; null if it gives none. */
    String sql(String statement) throws SQLException {
        try (Connection connection = DriverManager.getConnection("jdbc:sqlite:" + file());
                Statement run = connection.createStatement()) {
            try (ResultSet result = run.execute(statement) ? run.getResultSet() : null) {
                return result != null && result.next() ? result.getString(1) : null;
            }
        }
    }

    /** Damages the file: wherever it holds the text, the lowest bit of the text's last byte is flipped. */
    void flip(String text) throws IOException {
        int last = text.length() - 1;
        String content = Files.readString(file(), StandardCharsets.ISO_8859_1);
        assertThat(content.contains(text)).isTrue();
        Files.writeString(
                file(),
                content.replace(text, text.substring(0, last) + (char) (text.charAt(last) ^ 1)),
                StandardCharsets.ISO_8859_1);
    }

    void wipe() throws IOException {
        try (Stream<Path> files = Files.walk(nodes.device(node).resolve(server + "s"))) {
            for (Path file : files.toList().reversed()) {
                Files.delete(file);
            }
        }
    }

    static String text(Response response) throws IOException {
        return Text.decode(response.body().readAll(64 << 20));
    }
}
