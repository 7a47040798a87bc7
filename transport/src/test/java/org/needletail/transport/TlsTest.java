package org.needletail.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.common.Text;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Section;
import org.needletail.transport.stream.Body;
import org.needletail.transport.tls.Authority;
import org.needletail.transport.tls.Identity;
import org.needletail.transport.tls.Tls;

class TlsTest {
    private static final Duration PATIENCE = Duration.ofSeconds(20);
    private static final HttpClient.Timeouts TIMEOUTS = new HttpClient.Timeouts(PATIENCE, PATIENCE);
    private static final List<String> HERE = List.of("127.0.0.1");
    private final Instant now = Instant.now();

    private final Authority authority = Authority.create(now);
    private final EventLoops loops = new EventLoops();
    private final HttpClient plain = new HttpClient(loops);
    private final AtomicInteger served = new AtomicInteger();
    private final List<HttpServer> servers = new ArrayList<>();

    @TempDir
    Path folder;

    private Section conf(String certificate, String key) throws IOException {
        Files.writeString(folder.resolve("ca.pem"), authority.identity().certificatePem());
        Files.writeString(folder.resolve("cert.pem"), certificate);
        Files.writeString(folder.resolve("key.pem"), key);
        return ConfFile.read(Files.writeString(
                        folder.resolve("tls.conf"),
                        "[tls]\nca_file = ca.pem\ncert_file = cert.pem\nkey_file = key.pem\n"))
                .section("tls");
    }

    private Tls as(Identity identity) throws IOException {
        return Tls.betweenNodes(conf(identity.certificatePem(), identity.keyPem()));
    }

    private Tls node() throws IOException {
        return as(authority.node("node", HERE, now));
    }

    private Endpoint serve(Tls tls, Handler handler) throws IOException {
        var address = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
        servers.add(HttpServer.start(loops, address, PATIENCE, tls, Capacity.ofNode(), request -> {
            served.incrementAndGet();
            return handler.handle(request);
        }));
        return new Endpoint("127.0.0.1", servers.getLast().address().getPort());
    }

    private void assertRefused(HttpClient client, Endpoint server) {
        assertThatThrownBy(() -> client.send(server, Request.of("GET", "/"), TIMEOUTS))
                .isInstanceOf(IOException.class);
        assertThat(served).hasValue(0);
    }

    @AfterEach
    void stop() {
        servers.forEach(HttpServer::close);
        plain.close();
        loops.close();
    }

    @Test
    void aBodyOfManyWindowsGoesThereAndBack() throws IOException {
        byte[] sent = new byte[5 << 20];
        new Random(1).nextBytes(sent);
        Endpoint echo = serve(
                node(),
                request -> new Response(
                        request.attribute(Conversation.class).orElseThrow().isEncrypted() ? 200 : 500,
                        new Headers(),
                        Body.of(request.body().readAll(sent.length))));

        try (Response response =
                plain.over(node()).send(echo, Request.of("PUT", "/").withBody(sent), TIMEOUTS)) {
            assertThat(response.status()).isEqualTo(200);
            assertThat(response.body().readAll(sent.length)).isEqualTo(sent);
        }
    }

    @Test
    void aSecondBodyFollowsTheFirst() throws IOException {
        Endpoint server = serve(node(), request -> {
            String first = Text.decode(request.body().readAll(9));
            Body second = request.attribute(Conversation.class).orElseThrow().nextBody();
            return Response.text(200, first + Text.decode(second.readAll(9)));
        });
        Request request = Request.of("PUT", "/").withHeaders(new Headers().set(Http.TRANSFER_ENCODING, "chunked"));

        try (Exchange exchange = plain.over(node()).start(server, request, TIMEOUTS)) {
            exchange.endBody(Framing.ascii("one"));
            assertThat(exchange.awaitAnswer().status()).isEqualTo(100);
            exchange.endBody(Framing.ascii("two"));
            assertThat(Text.decode(exchange.awaitAnswer().body().readAll(99))).contains("onetwo");
        }
    }

    @Test
    void aNodeAnswersOnlyTheNodesOfItsAuthority() throws IOException {
        Endpoint server = serve(node(), _ -> Response.of(204));

        assertRefused(plain, server);
        assertRefused(plain.over(as(Authority.create(now).node("stranger", HERE, now))), server);
        assertRefused(plain.over(as(authority.server("front", HERE, now))), server);
        assertRefused(plain.over(as(authority.node("expired", HERE, Instant.EPOCH))), server);
    }

    @Test
    void aNodeCallsOnlyWhomItsAuthorityCertifiedForThatAddress() throws IOException {
        HttpClient client = plain.over(node());

        assertRefused(client, serve(as(Authority.create(now).node("stranger", HERE, now)), _ -> Response.of(204)));
        assertRefused(client, serve(as(authority.node("other", List.of("127.0.0.9"), now)), _ -> Response.of(204)));
    }

    @Test
    void filesMayHaveABomAndCrlfButMustBeAPair() throws IOException {
        Identity one = authority.server("one", HERE, now);
        String both = "\uFEFF" + (one.certificatePem() + one.keyPem()).replace("\n", "\r\n");

        assertThat(Tls.forClients(conf(both, both))).isPresent();
        assertThatThrownBy(() -> Tls.forClients(conf(both, authority.identity().keyPem())))
                .hasMessageContaining("tls.conf:4: key_file in [tls] is not the key of");
        assertThatThrownBy(() -> Tls.forClients(conf(one.keyPem(), both))).hasMessageContaining("holds no certificate");
        assertThatThrownBy(() -> Tls.forClients(conf(both, one.keyPem().substring(0, 90))))
                .hasMessageContaining("is damaged");
    }
}
