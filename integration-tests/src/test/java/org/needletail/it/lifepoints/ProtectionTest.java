package org.needletail.it.lifepoints;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.it.fixture.Spot;
import org.needletail.node.server.Backend;
import org.needletail.transport.Headers;

class ProtectionTest extends LifepointFixture {
    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void nothingDestroysAProtectedObjectOrShortensItsProtection(String policyName) throws IOException {
        use(policyName);
        put("o", SMALL, in(10) + "reps=3, deletable=no").expect(201);
        client.put(path("other"), new byte[0]).expect(201);
        Map<Integer, Integer> copies = copies();

        client.delete(path("o")).expect(403);
        client.put(path("o"), LARGE).expect(403);
        put("o", LARGE, "[] reps=5, deletable=no").expect(403);
        client.call("COPY", path("other"), null, "Destination", path("o")).expect(403);
        client.put(path("o"), new byte[0], "X-Symlink-Target", path("other")).expect(403);
        client.post(path("o"), LIFEPOINT, in(9) + "reps=3, deletable=no").expect(403);
        client.post(path("o"), LIFEPOINT, "").expect(403);
        client.post(path("o"), "X-Delete-After", "60").expect(403);
        client.post(path("o"), "X-Object-Manifest", path("other")).expect(403);
        client.put(path("new"), SMALL, LIFEPOINT, FOR_EVER, "X-Delete-After", "60")
                .expect(403);
        assertThat(client.call("POST", "?bulk-delete", Text.encode(path("o")), "Content-Type", "text/plain")
                        .text())
                .contains("403 Forbidden");
        client.delete(container).expect(409);
        assertHolds("o", SMALL);
        assertThat(copies()).isEqualTo(copies);

        client.post(path("o"), "X-Object-Meta-A", "1").expect(202);
        client.post(path("o"), LIFEPOINT, in(20) + "reps=3, deletable=no").expect(202);
        skipDays(15);
        client.delete(path("o")).expect(403);
        skipDays(5);
        client.delete(path("o")).expect(204);
        assertThat(copies()).isEmpty();
        assertNothingSetAside();
    }

    @ParameterizedTest
    @CsvSource({"rep3,2", "ec42,5"})
    void protectionHoldsWithNodesDownAndNotKnowingIs503(String policyName, int tooMany) throws IOException {
        use(policyName);
        Spot spot = home("o");
        without(spot, () -> put("o", SMALL, "[] deletable=no").expect(201), 0);
        without(
                spot,
                () -> {
                    client.delete(path("o")).expect(403);
                    client.put(path("o"), LARGE).expect(403);
                },
                1);
        // The one primary that is left is the one that never had it.
        without(
                spot,
                () -> {
                    client.delete(path("o")).expect(503);
                    assertThat(client.put(path("o"), LARGE).status()).isIn(403, 503);
                },
                IntStream.rangeClosed(1, tooMany).toArray());

        assertThat(cluster.filesIn("objects")).noneMatch(file -> file.toString().endsWith(".ts"));
        settle();
        assertHolds("o", SMALL);
        assertNothingSetAside();
    }

    @Test
    void anOverwriteThatOnlyAnEmptyPrimaryAndHandoffsWouldTakeIs503() throws IOException {
        cluster.eventual().restartAll();
        use("rep3");
        put("o", SMALL, FOR_EVER).expect(201);
        cluster.wipe(home("o").primary(0));
        without(
                home("o"),
                () -> assertThat(client.put(path("o"), LARGE).expect(503).text())
                        .contains("protected"),
                1,
                2);
        cluster.wipe(home("o").primary(1));
        client.delete(path("o")).expect(403);
        client.put(path("o"), LARGE).expect(403);
        assertThat(copies()).isEqualTo(Map.of(0, 1));
    }

    @Test
    void protectionIsAcknowledgedOnlyByAQuorumOfPrimaries() throws IOException {
        cluster.eventual().restartAll();
        client.put(path("o"), SMALL).expect(201);
        without(
                home("o"),
                () -> {
                    client.post(path("o"), LIFEPOINT, in(1) + "deletable=no").expect(503);
                    client.post(path("o"), "X-Object-Meta-A", "1").expect(202);
                },
                0,
                1);
        without(
                home("new"),
                () -> {
                    assertThat(put("new", SMALL, "[] deletable=no").expect(503).text())
                            .contains("primaries");
                    client.put(path("new"), SMALL).expect(201);
                },
                0,
                1);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void protectedBytesThatANewerWriteMeetsAllTheSameAreSetAside(boolean halfMovedAlready) throws IOException {
        use("rep3");
        put("o", SMALL, FOR_EVER).expect(201);
        Spot spot = home("o");
        Path data = spot.dataOn(spot.primary(1));
        if (halfMovedAlready) {
            Path aside = data.resolve("../../../../../protected/objects/" + spot.hash())
                    .normalize();
            Files.createLink(Files.createDirectories(aside).resolve(data.getFileName()), data);
        }
        cluster.wipe(spot.primary(0));
        tellOnly(
                spot,
                0,
                "DELETE",
                new Headers()
                        .set(
                                Backend.TIMESTAMP,
                                Timestamp.of(cluster.clock().instant()).internal()),
                404);
        settle();
        assertThat(cluster.filesIn("protected"))
                .hasSize(2)
                .allSatisfy(file -> assertThat(file).hasBinaryContent(SMALL));
        assertThat(data).doesNotExist();
    }

    @Test
    void anExpiryIsLiftedByProtectionAlsoOnANodeThatMissedIt() throws IOException {
        use("rep3");
        client.put(path("o"), SMALL, "X-Delete-After", "60").expect(201);
        without(home("o"), () -> client.post(path("o"), LIFEPOINT, FOR_EVER).expect(202), 0);
        skipDays(1);
        cluster.runOnce("container-updater");
        cluster.runOnce("object-expirer");
        settle();
        assertHolds("o", SMALL);
    }

    @Test
    void anAllowHeaderWithoutDeleteMakesIt405() {
        client.put(path("o"), SMALL, "Allow", "GET, HEAD").expect(201);
        assertThat(client.head(path("o")).header("Allow")).isEqualTo("GET, HEAD");
        assertThat(client.delete(path("o")).expect(405).header("Allow")).isEqualTo("GET, HEAD");
        client.post(path("o"), "Allow", "GET, DELETE").expect(202);
        client.delete(path("o")).expect(204);
    }

    @Test
    void aContainerCanBeUndeletableAndNoLifepointDeletesIt() {
        String lifepoints = in(5) + "deletable=no, [] delete";
        assertThat(client.post(container, LIFEPOINT, lifepoints).expect(204).header(WARNING))
                .contains("no lifepoint deletes it");
        assertThat(client.head(container).header(LIFEPOINT)).isEqualTo(lifepoints);
        client.delete(container).expect(403);
        client.put(container, new byte[0], LIFEPOINT, "").expect(403);
        settle();
        skipDays(5);
        process();
        client.head(container).expect(204);
        client.delete(container).expect(204);
    }

    @Test
    void aContainersProtectionThatBeginsLaterHoldsItsAccountUnlessItIsWithdrawn() {
        String later = in(1) + "deletable=yes, " + in(3) + "deletable=no";
        client.post(container, "X-Versions-Enabled", "true").expect(204);
        assertThat(client.post(container, LIFEPOINT, later).expect(204).header(WARNING))
                .isNull();
        client.login("admin:admin", "admin").delete("/v1/AUTH_test").expect(403);

        skipDays(1);
        client.delete(container).expect(403);
        client.login("admin:admin", "admin").delete("/v1/AUTH_test").expect(403);

        skipDays(2);
        client.post(container, LIFEPOINT, in(1) + "deletable=yes, [] deletable=no")
                .expect(204);
        client.post(container, LIFEPOINT, "").expect(204);
        client.login("admin:admin", "admin").delete("/v1/AUTH_test").expect(204);
    }

    @Test
    void anAccountStaysWhileItHoldsAnythingProtected() {
        put("long", SMALL, in(5) + "reps=2, deletable=no").expect(201);
        put("short", SMALL, in(2) + "reps=2, deletable=no").expect(201);
        skipDays(3);
        client.login("admin:admin", "admin").delete("/v1/AUTH_test").expect(403);
        skipDays(2);
        client.login("admin:admin", "admin").delete("/v1/AUTH_test").expect(204);
    }

    @Test
    void theReaperLeavesWhatBecameProtectedAfterItsAccountWasDeleted() throws IOException {
        use("rep3");
        put("o", SMALL, in(1) + "reps=3, [] reps=3, deletable=no").expect(201);
        client.put(path("plain"), SMALL).expect(201);
        client.login("admin:admin", "admin").delete("/v1/AUTH_test").expect(204);
        cluster.wipe(home("o").primary(0));
        cluster.clock().skip(Duration.ofDays(2));
        cluster.runOnce("account-reaper");
        cluster.runOnce("object-replicator");
        assertThat(home("o").holders()).hasSize(3);
        assertThat(home("plain").holders()).isEmpty();
    }
}
