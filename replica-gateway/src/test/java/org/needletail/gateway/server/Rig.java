package org.needletail.gateway.server;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.protobuf.ByteString;
import java.io.IOException;
import java.io.InputStream;
import java.net.http.HttpClient;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.needletail.common.Json;
import org.needletail.common.Sha256;
import org.needletail.common.conf.ConfFile;
import org.needletail.gateway.chunk.ChunkName;
import org.needletail.gateway.chunk.KeyFiles;
import org.needletail.gateway.client.GatewayWriter;
import org.needletail.gateway.messages.ChunkKind;
import org.needletail.gateway.messages.ControlRequest;
import org.needletail.gateway.messages.Label;
import org.needletail.gateway.messages.Operation;
import org.needletail.gateway.web.WebCall;

/** A gateway with the scripted driver, and a sender that it knows. */
public final class Rig implements AutoCloseable {
    static final HttpClient HTTP = WebCall.client(null);

    static final String SECRET = "hunter2-hunter2";

    final Path dir;
    final AtomicReference<Duration> skew = new AtomicReference<>(Duration.ZERO);
    Gateway gateway;
    public GatewayWriter sender;

    public Rig(Path dir, String settings, String... optionalMethods) throws Exception {
        this.dir = dir;
        KeyFiles.generate(dir, "far");
        try (InputStream driver = Rig.class.getResourceAsStream("scripted-driver.py")) {
            Files.copy(driver, dir.resolve("driver"));
        }
        Files.setPosixFilePermissions(dir.resolve("driver"), PosixFilePermissions.fromString("rwx------"));
        Files.write(dir.resolve("config"), Json.write(Map.of("optional", List.of(optionalMethods))));
        Files.write(dir.resolve("secrets"), Json.write(Map.of("password", SECRET)));
        Files.writeString(dir.resolve("gateway.conf"), """
                [sender:home]
                public_key_file = far-sender.pub
                [gateway]
                name = far
                bind_ip = 127.0.0.1
                bind_port = 0
                state_dir = state
                driver = ./driver
                config = config
                secrets = secrets
                """ + settings);
        start();
    }

    void start() throws Exception {
        gateway = Gateway.start(
                ConfFile.read(dir.resolve("gateway.conf")), () -> Instant.now().plus(skew.get()));
        sender = sender("far", "home", "far");
    }

    GatewayWriter sender(String gatewayName, String name, String keys) throws IOException {
        String text = """
                [replica-gateway:%s]
                url = %s
                key_file = far.key
                sender = %s
                signing_key_file = %s-sender.pem
                """.formatted(gatewayName, url(), name, keys);
        return new GatewayWriter(
                ConfFile.read(Files.writeString(dir.resolve("sender.conf"), text)),
                gatewayName,
                InstantSource.system());
    }

    String url() {
        return "http://127.0.0.1:" + gateway.port();
    }

    static ChunkName block(String id) {
        return new ChunkName(ChunkKind.BLOCK, id);
    }

    static ControlRequest.Builder request(Operation operation, String id, byte[] chunk) {
        return ControlRequest.newBuilder()
                .setOperation(operation)
                .setKind(ChunkKind.BLOCK)
                .setId(id)
                .setSize(chunk == null ? 0 : chunk.length)
                .setSha256(ByteString.copyFrom(chunk == null ? new byte[0] : Sha256.of(chunk)));
    }

    static ControlRequest.Builder rename(String from, String to) {
        return ControlRequest.newBuilder()
                .setOperation(Operation.RENAME)
                .setOldPath(from)
                .setNewPath(to);
    }

    WebCall post(ControlRequest.Builder request, byte[] chunk) throws IOException {
        return sender.send(sender.sign(request), chunk);
    }

    WebCall post(Operation operation, String id, byte[] chunk) throws IOException {
        return post(request(operation, id, chunk), chunk);
    }

    void write(String id, byte[] chunk) throws IOException {
        sender.write(block(id), Label.getDefaultInstance(), chunk);
    }

    WebCall get(String id) throws IOException {
        return get(id, Map.of());
    }

    WebCall get(String id, Map<String, String> headers) throws IOException {
        return WebCall.send(HTTP, "GET", url() + "/block/" + id, headers, Duration.ofMinutes(1));
    }

    private Stream<JsonNode> notes() throws IOException {
        return Files.readAllLines(dir.resolve("calls")).stream().flatMap(line -> Json.read(line).stream());
    }

    List<JsonNode> calls() throws IOException {
        return notes().filter(note -> !note.has("started")).toList();
    }

    List<JsonNode> starts() throws IOException {
        return notes().filter(note -> note.has("started")).toList();
    }

    static List<String> each(List<JsonNode> notes, String field) {
        return notes.stream().map(note -> note.path(field).asText()).toList();
    }

    List<ProcessHandle> running(String method) throws IOException {
        return starts().stream()
                .filter(start -> start.path("method").asText().equals(method))
                .flatMap(start -> ProcessHandle.of(start.path("pid").asLong()).stream())
                .toList();
    }

    @Override
    public void close() {
        gateway.close();
    }
}
