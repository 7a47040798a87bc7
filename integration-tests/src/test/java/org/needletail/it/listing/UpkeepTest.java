package org.needletail.it.listing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;

class UpkeepTest extends NodesTest {
    private static final String UPDATER = "container-updater";
    private static final String OBJECTS = "X-Account-Object-Count";

    @Test
    void theAuditorFindsAFlippedBitThatReadsDoNot() throws Exception {
        List<Replica> replicas = createEverywhere("/a/c");
        container.putObjects("needle", 50);
        nodes.runOnce("container-replicator");
        nodes.runOnce("container-auditor");
        assertThat(container.quarantine()).doesNotExist();

        byte[] bytes = Files.readAllBytes(container.file());
        bytes[new String(bytes, ISO_8859_1).indexOf("needle25")] ^= 1;
        Files.write(container.file(), bytes);
        assertThat(container.head().status()).isEqualTo(204);
        nodes.runOnce("container-auditor");
        assertThat(container.quarantine()).exists();

        nodes.runOnce("container-replicator");
        assertThat(container.names()).isEqualTo(replicas.get(1).names());
    }

    @Test
    void totalsEndUpRightThoughAnAccountReplicaMissedThem() throws Exception {
        List<Replica> accounts = createEverywhere("/a");
        container.create();
        nodes.runOnce(UPDATER);
        nodes.stop(account.service());
        container.putObjects("o", 5);
        nodes.runOnce(UPDATER);

        nodes.listen(account.service());
        nodes.runOnce("account-replicator", account.node());
        nodes.runOnce(UPDATER);
        nodes.runOnce("account-replicator");
        for (Replica replica : accounts) {
            assertThat(replica.header(OBJECTS)).isEqualTo("5");
        }
    }

    @Test
    void aHandoffsPartialTotalsAreNotReported() throws Exception {
        createEverywhere("/a");
        container.create().putObjects("o", 5);
        nodes.runOnce(UPDATER);
        nodes.replicas("/a/c").getLast().create();
        nodes.runOnce(UPDATER);

        assertThat(account.header(OBJECTS)).isEqualTo("5");
    }

    @Test
    void aContainerWhoseAccountIsMissingIsKeptAndReportedLater() throws Exception {
        container.create().putObjects("o", 2);
        nodes.runOnce(UPDATER);
        createEverywhere("/a");
        nodes.skip(Duration.ofMinutes(2));
        nodes.runOnce(UPDATER);

        assertThat(account.header(OBJECTS)).isEqualTo("2");
    }

    @Test
    void theReaperEmptiesADeletedAccountOnceItsDelayIsOver() throws Exception {
        startWith("delay_reaping = 86400", "post_quorum_timeout = 30");
        List<Replica> accounts = createEverywhere("/a");
        List<Replica> objects = new ArrayList<>(store("/a/c", "o"));
        objects.addAll(store("/a/\0versions\0c", "\0o\0v1"));
        nodes.runOnce(UPDATER);
        for (Replica replica : accounts) {
            replica.send("DELETE", 5);
        }
        nodes.runOnce("account-reaper");
        assertThat(objects.getFirst().head().status()).isEqualTo(200);

        nodes.skip(Duration.ofDays(1));
        nodes.runOnce("account-reaper");
        for (Replica object : objects) {
            assertThat(object.head().status()).isEqualTo(404);
        }
        assertThat(container.head().status()).isEqualTo(404);

        nodes.skip(Duration.ofDays(7));
        // The first round shows that every device has synced.
        nodes.runOnce("account-replicator");
        nodes.runOnce("account-replicator");
        assertThat(accounts).noneMatch(replica -> Files.exists(replica.file()));
    }

    @Test
    void aDeleteThatReachedOneReplicaReapsNothingAndALaterPutUndoesIt() throws Exception {
        List<Replica> accounts = createEverywhere("/a");
        List<Replica> objects = new ArrayList<>();
        for (int i = 0; i < 8; i++) {
            objects.add(store("/a/c" + i, "o").getFirst());
        }
        nodes.runOnce(UPDATER);
        account.send("DELETE", 5);
        nodes.runOnce("account-reaper");
        assertThat(account.send("PUT", 6).status()).isEqualTo(403);
        accounts.get(1).send("PUT", 6);
        accounts.get(2).send("PUT", 6);
        nodes.runOnce("account-replicator");
        nodes.runOnce("account-reaper");

        for (Replica object : objects) {
            assertThat(object.head().status()).isEqualTo(200);
        }
        assertThat(account.head().status()).isEqualTo(204);
        assertThat(account.sql("SELECT status FROM account_stat")).isEmpty();
    }

    @Test
    void aDamagedNameDoesNotTurnTheReaperOnAnotherAccount() throws Exception {
        List<Replica> damaged = createEverywhere("/a");
        Replica object = store("/b/c", "o").getFirst();
        store("/a/c", "o");
        nodes.runOnce(UPDATER);
        for (Replica replica : createEverywhere("/b")) {
            replica.send("DELETE", 5);
        }
        for (Replica replica : damaged) {
            replica.send("DELETE", 5);
            replica.sql("UPDATE account_stat SET account = 'b'");
        }
        nodes.runOnce("account-reaper");
        assertThat(object.head().status()).isEqualTo(200);
    }

    @Test
    void aDamagedNameIsNotReportedAndIsQuarantinedOnlyBesideSoundOnes() throws Exception {
        createEverywhere("/a");
        Replica damaged = nodes.primaries("/a/needle").getFirst().create();
        damaged.flip("needle");
        nodes.runOnce(UPDATER);
        nodes.runOnce("container-auditor");
        assertThat(account.names()).isEmpty();
        assertThat(damaged.file()).exists();

        Replica sound = nodes.replicas("/a/c").stream()
                .filter(replica -> replica.node() == damaged.node())
                .findFirst()
                .orElseThrow()
                .create();
        nodes.runOnce("container-auditor");
        assertThat(damaged.quarantine()).exists();
        assertThat(sound.file()).exists();
    }

    @Test
    void aDamagedColumnNameIsQuarantinedByAListingOrByTheAuditor() throws Exception {
        Replica unread = createEverywhere("/a/c").get(1);
        container.flip("content_type TEXT, etag");
        unread.flip("content_type TEXT, etag");

        assertThat(container.get("").status()).isEqualTo(500);
        assertThat(container.quarantine()).exists();
        nodes.runOnce("container-auditor");
        assertThat(unread.quarantine()).exists();
    }

    @Test
    void aRowIsTakenWhileAnAuditIsUnderWay() throws Exception {
        container.create().putObject("before", 2);
        try (ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
            Future<Boolean> audit;
            try (Connection other = DriverManager.getConnection("jdbc:sqlite:" + container.file());
                    Statement holdUp = other.createStatement()) {
                holdUp.execute("BEGIN EXCLUSIVE");
                audit = threads.submit(() -> {
                    nodes.runOnce("container-auditor", container.node());
                    return true;
                });
                while (!audit.isDone() && !isAnyDatabaseBeingOpened()) {
                    Thread.sleep(10);
                }
                container.putObject("during", 2);
                assertThat(audit).isNotDone();
            }
            audit.get();
        }
        assertThat(container.names()).containsExactly("before", "during");
    }

    private static boolean isAnyDatabaseBeingOpened() {
        return Thread.getAllStackTraces().values().stream()
                .flatMap(Arrays::stream)
                .anyMatch(frame -> frame.getClassName().endsWith(".Tables")
                        && frame.getMethodName().equals("open"));
    }

    @Test
    void aPlainFileInPlaceOfAFolderIsQuarantined() throws Exception {
        Path stray = container.file();
        for (int level = 0; level < 3; level++) {
            stray = stray.getParent();
            Files.createDirectories(stray.getParent());
            Files.writeString(stray, "stray");
            assertThat(container.send("PUT", 1).status()).isEqualTo(507);

            nodes.runOnce("container-auditor", container.node());
            assertThat(container.quarantine().resolveSibling(stray.getFileName()))
                    .hasContent("stray");
            container.create().wipe();
        }
    }

    private List<Replica> store(String containerPath, String name) throws IOException {
        for (Replica listing : createEverywhere(containerPath)) {
            listing.putObject(name, 2);
        }
        return createEverywhere(containerPath + "/" + name, "Content-Type: text/plain", "Content-Length: 0");
    }
}
