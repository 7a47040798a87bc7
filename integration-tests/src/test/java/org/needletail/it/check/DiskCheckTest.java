package org.needletail.it.check;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.needletail.cli.ConfCheck;
import org.needletail.common.Metadata;
import org.needletail.common.conf.Finding.Verdict;
import org.needletail.it.fixture.Spot;
import org.needletail.node.server.Backend;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;

class DiskCheckTest extends CheckFixture {
    private static final byte[] BODY = Data.bytes("ciphertext, as far as anyone here can tell");

    /** Past the gatekeeper, as a filter of Swift's writes. */
    private void putWithHeader(String object, String header) throws IOException {
        cluster.putBelowTheProxy(
                object.substring(0, object.indexOf('-')),
                object,
                BODY,
                new Metadata().set(header, "%7B%22cipher%22%3A+%22AES_CTR_256%22%7D"));
    }

    private List<Path> containerFiles() throws IOException {
        return cluster.filesIn("containers").stream()
                .filter(file -> file.toString().endsWith(".db"))
                .toList();
    }

    private static void execute(Path database, String statement) throws SQLException {
        try (Connection connection = DriverManager.getConnection("jdbc:sqlite:" + database);
                Statement sql = connection.createStatement()) {
            sql.execute(statement);
        }
    }

    @Test
    void nothingIsWrittenEvenWhereAServerWouldMergeOrQuarantine() throws Exception {
        Client client = cluster.startAll().client();
        String object = client.newContainer("ec42") + "/o";
        client.put(object, BODY).expect(201);
        IntStream.rangeClosed(0, 4).forEach(cluster::stop);
        Spot spot = cluster.locate("ec42", object);
        Files.setAttribute(spot.dataOn(spot.primary(0)), "user:swift.metadata", Data.bytes("junk"));
        Files.writeString(spot.folderOn(spot.primary(1)).resolve("1.future"), "");
        Files.createDirectory(cluster.folderOf(spot.primary(0)).resolve("objects-77"));
        execute(containerFiles().get(0), "PRAGMA journal_mode = WAL");
        Files.writeString(containerFiles().get(1), "not a database, though long enough to be taken for one");
        Map<Path, String> before = everything();

        assertSaid(Verdict.WARNING, "auditors. Found 2", "1.future", "objects-77");
        assertThat(everything()).isEqualTo(before);
    }

    @ParameterizedTest
    @CsvSource({
        "rep3, X-Object-Sysmeta-Crypto-Body-Meta",
        "ec42, X-Object-Sysmeta-Crypto-Body-Meta",
        "rep3, X-Object-Transient-Sysmeta-Crypto-Meta"
    })
    void anEncryptedObjectIsNamedAndNeverServedButKeptAndRepaired(String policy, String header) throws IOException {
        Client client = cluster.startAll().client();
        String object = client.newContainer(policy) + "/secret";
        putWithHeader(object, header);
        Spot spot = cluster.locate(policy, object);

        assertSaid(Verdict.REFUSED, "encrypted objects");
        assertThat(ConfCheck.of(confs(), false)).allMatch(finding -> finding.verdict() == Verdict.HONOURED);
        assertThat(client.get(object).expect(501).text()).contains("encrypted").doesNotContain("ciphertext");
        client.get(object, "Range", "bytes=0-3").expect(501);
        client.get(object, Backend.REPLICATION, "true").expect(501);
        client.head(object).expect(501);
        client.call("COPY", object, null, "Destination", object + "-copy").expect(501);

        cluster.wipe(spot.primary(0));
        List.of("object-auditor", "object-replicator", "object-reconstructor").forEach(cluster::runOnce);
        assertThat(spot.holders())
                .containsExactlyInAnyOrderElementsOf(spot.placement().primaries());
        assertThat(cluster.filesIn("quarantined")).isEmpty();
    }

    @Test
    void aShardedContainerIsNamedAndNeitherServedNorRemoved() throws Exception {
        Client client = cluster.startAll().client();
        String container = client.newContainer("rep3");
        List<Path> files = containerFiles();
        execute(files.get(0), "INSERT INTO shard_range (name, deleted) VALUES ('.shards_AUTH_test/c-1', 0)");
        execute(files.get(1), "INSERT INTO shard_range (name, deleted) VALUES ('.shards_AUTH_test/c-1', 0)");
        Files.move(files.get(2), Path.of(files.get(2).toString().replace(".db", "_1700000000.00000.db")));
        files = containerFiles();

        assertSaid(Verdict.REFUSED, "Found 3, such as /AUTH_test/" + container);
        assertThat(said(Verdict.REFUSED).getFirst()).startsWith("sharded containers");
        assertThat(client.get(container).status()).isGreaterThan(500);
        List.of("container-auditor", "container-replicator", "container-updater")
                .forEach(cluster::runOnce);
        assertThat(containerFiles()).containsExactlyInAnyOrderElementsOf(files);
    }

    @Test
    void whatIsOursAloneIsCountedWithAFewExamples() throws IOException {
        Client client = cluster.edit("swift.conf", "isa_l_rs_vand", "backblaze_rs_vand")
                .startAll()
                .client();
        String coded = client.newContainer("ec42");
        IntStream.range(0, 5)
                .forEach(number -> client.put(coded + "/" + number, BODY).expect(201));
        String object = client.newContainer("rep3") + "/wordy";
        client.put(object, BODY).expect(201);
        // Where a file system has room for any metadata, none goes into a trailer by itself.
        Spot spot = cluster.locate("rep3", object);
        Path file = spot.dataOn(spot.primary(0));
        byte[] pickle = (byte[]) Files.getAttribute(file, "user:swift.metadata");
        Files.write(file, pickle, StandardOpenOption.APPEND);
        Files.setAttribute(file, "user:swift.metadata", new byte[0]);
        Files.setAttribute(file, "user:needletail.metadata_trailer", Data.bytes(Integer.toString(pickle.length)));

        assertSaid(Verdict.OURS_ALONE, "policy ec42", "Found 1, such as /AUTH_test/" + object, "Found 30");
        assertThat(said(Verdict.OURS_ALONE).getLast().split("/AUTH_test/", -1)).hasSize(4);
        assertSaid(Verdict.REFUSED);
    }

    @Test
    void aSwiftConfThatDoesNotFitTheDisksIsNoticed() {
        Client client = cluster.startAll().client();
        client.put(client.newContainer("ec42") + "/o", BODY).expect(201);
        cluster.edit("swift.conf", "swift_hash_path_suffix = ", "swift_hash_path_suffix = x")
                .edit("swift.conf", "isa_l_rs_vand", "isa_l_rs_cauchy");

        assertThat(said(Verdict.WARNING))
                .anyMatch(line -> line.contains("[swift-hash] in swift.conf before starting. Found 12"));
        assertThat(said(Verdict.REFUSED))
                .anyMatch(line -> line.contains("are not those that device"))
                .anyMatch(line -> line.contains("another code than their policy's"));
    }
}
