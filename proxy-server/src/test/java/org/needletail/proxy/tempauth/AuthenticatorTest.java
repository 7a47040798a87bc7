package org.needletail.proxy.tempauth;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.FutureTask;
import java.util.concurrent.Semaphore;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.transport.Capacity;
import org.needletail.transport.EventLoops;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpError;
import org.needletail.transport.HttpServer;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

@Timeout(60)
class AuthenticatorTest {
    /** Of the key "right", with one iteration. */
    private static final String HASH =
            "pbkdf2-sha256:1:00:d5317e32c60bb9c5bf3fa76bd934dfaf67e61783b7a5d9b8d57442f04a793ceb";

    private static final Map<String, User> USERS = Map.of(
            "a:plain", new User("a:plain", "right", "", Set.of()),
            "a:hashed", new User("a:hashed", HASH, "", Set.of()),
            "a:seen", new User("a:seen", HASH, "", Set.of()));
    /** It stands still, so that all logins come at once. */
    private static final InstantSource CLOCK = InstantSource.fixed(Instant.EPOCH);

    private final List<Duration> pauses = new ArrayList<>();
    private final Authenticator logins = new Authenticator(
            new UserLookup(USERS, Optional.empty(), List.of("AUTH_"), CLOCK),
            List.of(),
            CLOCK,
            (_, length) -> pauses.add(length));

    private Optional<User> login(String id, String key) throws IOException {
        return logins.authenticate(Request.of("GET", "/auth/v1.0"), id, key);
    }

    @ParameterizedTest
    @ValueSource(strings = {"a:nobody", "a:plain", "a:hashed", "a:seen"})
    void failuresAreHeldBackAlikeWhoeverTheyName(String id) throws IOException {
        assertThat(login("a:seen", "right")).isPresent();
        for (int attempt = 0; attempt < 9; attempt++) {
            assertThat(login(id, "wrong")).isEmpty();
        }
        assertThatThrownBy(() -> login(id, "wrong"))
                .isInstanceOfSatisfying(
                        HttpError.class,
                        error -> assertThat(error.response().status()).isEqualTo(503));
        assertThat(pauses).map(Duration::toSeconds).containsExactly(2L, 3L, 4L, 5L, 6L, 7L, 8L, 9L, 10L, 10L);
    }

    @ParameterizedTest
    @ValueSource(strings = {"a:plain", "a:hashed"})
    void aRightKeyIsNotHeldBackByAnyNumberOfFailures(String id) throws IOException {
        for (int attempt = 0; attempt < 100; attempt++) {
            try {
                assertThat(login(id, "wrong")).isEmpty();
            } catch (HttpError crowded) {
                assertThat(crowded.response().status()).isEqualTo(503);
            }
        }
        assertThat(login(id, "right")).contains(USERS.get(id));
        assertThat(pauses).hasSize(100);
    }

    @Test
    void failuresThatAreHeldBackLeaveTheServerToOthers() throws Exception {
        var held = new Semaphore(0);
        var release = new Semaphore(0);
        var slow = new Authenticator(
                new UserLookup(USERS, Optional.empty(), List.of("AUTH_"), CLOCK), List.of(), CLOCK, (_, _) -> {
                    held.release();
                    release.acquire();
                });
        Handler login = request -> Response.of(
                slow.authenticate(
                                        request,
                                        request.path().equals("/right") ? "a:plain" : "a:hashed",
                                        request.path().substring(1))
                                .isPresent()
                        ? 200
                        : 401);
        var loopback = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
        try (var loops = new EventLoops();
                var server =
                        HttpServer.start(loops, loopback, Duration.ofSeconds(30), null, new Capacity(8, 1, 1), login);
                Socket wrong = send(server, "wrong")) {
            held.acquire();
            try (Socket right = send(server, "right")) {
                assertThat(statusOf(right)).isEqualTo("HTTP/1.1 200");
            } finally {
                release.release();
            }
            assertThat(statusOf(wrong)).isEqualTo("HTTP/1.1 401");
        }
    }

    @Test
    void aClientsNextKeyForANameIsNotLookedAtUntilItsFailureIsAnswered() throws Exception {
        var held = new Semaphore(0);
        var release = new Semaphore(0);
        var slow = new Authenticator(
                new UserLookup(USERS, Optional.empty(), List.of("AUTH_"), CLOCK), List.of(), CLOCK, (_, _) -> {
                    held.release();
                    release.acquire();
                });
        Request request = Request.of("GET", "/auth/v1.0");
        Thread.startVirtualThread(new FutureTask<>(() -> slow.authenticate(request, "a:plain", "wrong")));
        held.acquire();

        var next = new FutureTask<>(() -> slow.authenticate(request, "a:plain", "right"));
        Thread guesser = Thread.startVirtualThread(next);
        while (guesser.isAlive() && guesser.getState() != Thread.State.TIMED_WAITING) {
            Thread.sleep(1);
        }
        assertThat(next).isNotDone();

        release.release();
        assertThat(next.get()).isPresent();
    }

    @Test
    void aBalancersClientsAreToldApart() throws Exception {
        var held = new Semaphore(0);
        var release = new Semaphore(0);
        // A request that came by no connection has the empty address.
        var slow = new Authenticator(
                new UserLookup(USERS, Optional.empty(), List.of("AUTH_"), CLOCK), List.of(""), CLOCK, (_, _) -> {
                    held.release();
                    release.acquire();
                });
        Function<String, Request> from =
                chain -> Request.of("GET", "/auth/v1.0").withHeaders(new Headers().set("X-Forwarded-For", chain));
        Thread.startVirtualThread(
                new FutureTask<>(() -> slow.authenticate(from.apply("10.0.0.2, 10.0.0.1"), "a:plain", "wrong")));
        held.acquire();

        assertThat(slow.authenticate(from.apply("10.0.0.2"), "a:plain", "right"))
                .isPresent();
        release.release();
    }

    private static Socket send(HttpServer server, String key) throws IOException {
        var socket = new Socket(server.address().getAddress(), server.address().getPort());
        socket.getOutputStream().write(("GET /" + key + " HTTP/1.1\r\n\r\n").getBytes(US_ASCII));
        return socket;
    }

    private static String statusOf(Socket socket) throws IOException {
        return new String(socket.getInputStream().readNBytes(12), US_ASCII);
    }
}
