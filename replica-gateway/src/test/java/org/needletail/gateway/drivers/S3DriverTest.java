package org.needletail.gateway.drivers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.common.Json;
import org.needletail.common.Md5;
import org.needletail.common.Text;
import org.needletail.common.conf.ConfFile;
import org.needletail.gateway.chunk.ChunkName;
import org.needletail.gateway.chunk.CopyKey;
import org.needletail.gateway.client.GatewayReader;
import org.needletail.transport.tls.Authority;
import org.needletail.transport.tls.Identity;

/** Against a loopback HTTPS server that answers as a throttled bucket with Object Lock does. */
class S3DriverTest {
    private static final ChunkName NAME = ChunkName.of("block", "one");

    @TempDir
    Path dir;

    private final AtomicInteger slowDowns = new AtomicInteger();
    private final List<String> stored = new CopyOnWriteArrayList<>();
    private final Map<String, String> config = new HashMap<>();
    private HttpsServer server;

    @BeforeEach
    void start() throws Exception {
        Authority authority = Authority.create(Instant.now());
        Identity identity = authority.server("storage", List.of("127.0.0.1"), Instant.now());
        KeyStore keys = KeyStore.getInstance("JKS");
        keys.load(null, null);
        keys.setKeyEntry("storage", identity.key(), new char[0], new Certificate[] {identity.certificate()});
        var managers = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
        managers.init(keys, new char[0]);
        SSLContext tls = SSLContext.getInstance("TLS");
        tls.init(managers.getKeyManagers(), null, null);
        server = HttpsServer.create(new InetSocketAddress(InetAddress.ofLiteral("127.0.0.1"), 0), 0, "/", this::answer);
        server.setHttpsConfigurator(new HttpsConfigurator(tls));
        server.start();
        Path ca = Files.writeString(dir.resolve("ca.pem"), authority.identity().certificatePem());
        config.putAll(Map.of(
                "endpoint",
                "https://127.0.0.1:" + server.getAddress().getPort(),
                "region",
                "here",
                "bucket",
                "locked",
                "ca_file",
                ca.toString()));
    }

    @AfterEach
    void stop() {
        server.stop(0);
    }

    private void answer(HttpExchange call) throws IOException {
        try (call) {
            byte[] body = call.getRequestBody().readAllBytes();
            String md5 = Base64.getEncoder().encodeToString(Md5.start().digest(body));
            if (call.getRequestMethod().equals("GET")) {
                call.sendResponseHeaders(404, -1);
            } else if (slowDowns.getAndDecrement() > 0) {
                call.sendResponseHeaders(503, 0);
                call.getResponseBody().write(Text.encode("<Error><Code>SlowDown</Code></Error>"));
            } else if (md5.equals(call.getRequestHeaders().getFirst("Content-MD5"))) {
                stored.add(Text.decode(body));
                call.sendResponseHeaders(200, -1);
            } else {
                call.sendResponseHeaders(400, -1);
            }
        }
    }

    private S3Driver driver() throws IOException {
        return new S3Driver(settings(), InstantSource.system());
    }

    private DriverSettings settings() throws IOException {
        JsonNode secrets = Json.read(Json.write(Map.of("access_key", "id", "secret_key", "secret", "key", "secret")))
                .orElseThrow();
        return new DriverSettings(Json.read(Json.write(config)).orElseThrow(), secrets);
    }

    @Test
    void aWriteCarriesItsMd5AndOutlastsSlowDowns() throws IOException {
        slowDowns.set(2);
        driver().write(NAME, Text.encode("chunk"));
        assertThat(stored).containsExactly("chunk");
    }

    @Test
    void onlyTheNamedAuthorityIsTrusted() throws IOException {
        Files.writeString(
                dir.resolve("ca.pem"),
                Authority.create(Instant.now()).identity().certificatePem());
        assertThatThrownBy(() -> driver().write(NAME, new byte[1])).hasMessageContaining("TLS with the storage failed");
        Files.writeString(dir.resolve("ca.pem"), "text");
        assertThatThrownBy(this::driver).hasMessageContainingAll("ca_file", "no certificate");
        config.remove("ca_file");
        assertThatThrownBy(() -> driver().write(NAME, new byte[1])).hasMessageContaining("ca_file");
        assertThat(stored).isEmpty();
    }

    @Test
    void theSwiftDriverTrustsTheNamedAuthorityToo() throws IOException {
        config.putAll(Map.of("auth_url", config.get("endpoint"), "user", "me", "container", "copy"));
        assertThatThrownBy(() -> new SwiftDriver(settings()).write(NAME, new byte[1]))
                .hasMessageContaining("404 to the login");
    }

    @Test
    void aGatewayBehindAPrivateAuthorityIsReachedToo() throws IOException {
        Files.writeString(dir.resolve("key"), CopyKey.generate());
        Path conf = Files.writeString(
                dir.resolve("sync.conf"),
                "[replica-gateway:far]\nkey_file = key\nca_file = ca.pem\nurl = " + config.get("endpoint"));
        assertThat(GatewayReader.from(ConfFile.read(conf), "far").fetchAnew(NAME))
                .isNull();
    }
}
