package org.needletail.listing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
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
        nodes.runOnce("account-replicator");
        assertThat(accounts).noneMatch(replica -> Files.exists(replica.file()));
    }

    private List<Replica> store(String containerPath, String name) throws IOException {
        for (Replica listing : createEverywhere(containerPath)) {
            listing.putObject(name, 2);
        }
        return createEverywhere(containerPath + "/" + name, "Content-Type: text/plain", "Content-Length: 0");
    }
}
