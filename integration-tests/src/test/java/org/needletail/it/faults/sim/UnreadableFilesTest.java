package org.needletail.it.faults.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.time.InstantSource;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.it.faults.Blueprint;
import org.needletail.it.fixture.Ports;
import org.needletail.node.server.Backend;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.transport.Endpoint;
import org.needletail.transport.Http;

/** A file that cannot be read is quarantined if that is its own fault, and not if it is the process's. */
class UnreadableFilesTest {
    private static final String OUT_OF_FILES = "Too many open files";

    @TempDir
    Path root;

    @AutoClose
    private final Network network = new Network(_ -> 1);

    @AutoClose
    private Machine machine;

    @AutoClose
    private Client node;

    private Path device;

    UnreadableFilesTest() throws IOException {}

    @BeforeEach
    void storeAnObject() throws Exception {
        int ports = Ports.freeRange();
        var blueprint = new Blueprint(root, host -> new Endpoint("127.0.0.1", ports + 3 * host));
        blueprint.create(1, "", false);
        machine = new Machine(1, blueprint, network, InstantSource.system(), () -> {});
        machine.start();
        node = new Client(blueprint.addresses().apply(1));
        device = blueprint.folderOf(1).resolve("d11");
        node.put("/d11/0/a/c/o", Data.random(10), Backend.TIMESTAMP, "1700000002.00000", Http.CONTENT_TYPE, "a/b")
                .expect(201);
    }

    private Path fileEndingIn(String ending) throws IOException {
        return Data.filesBelow(device).stream()
                .filter(file -> file.toString().endsWith(ending))
                .findFirst()
                .orElseThrow();
    }

    @ParameterizedTest
    @ValueSource(strings = {"Input/output error", "Structure needs cleaning", "No data available", "Bad message"})
    void theAuditorQuarantinesWhatTheFileSystemCallsDamaged(String words) throws Exception {
        Path data = fileEndingIn(".data");
        machine.storage.failReads(data, words);

        machine.runOnce("object-auditor");

        assertThat(data).doesNotExist();
        assertThat(fileEndingIn(".data")).startsWith(device.resolve("quarantined"));
    }

    @Test
    void aFileWhoseInodeIsDamagedGoesWithItsFolder() throws Exception {
        Path data = fileEndingIn(".data");
        machine.storage.failAll(data, "Structure needs cleaning");

        machine.runOnce("object-auditor");

        assertThat(data.getParent()).doesNotExist();
        assertThat(fileEndingIn(".data")).startsWith(device.resolve("quarantined"));
    }

    @Test
    void theAuditorQuarantinesNothingForLackOfDescriptors() throws Exception {
        machine.storage.failReads(fileEndingIn(".data"), OUT_OF_FILES);

        machine.runOnce("object-auditor");

        assertThat(device.resolve("quarantined")).doesNotExist();
    }

    @Test
    void hashesAreQuarantinedOnlyWhenTheyAreDamaged() throws Exception {
        node.call("REPLICATE", "/d11/0", null).expect(200);
        Path hashes = fileEndingIn("hashes.pkl");

        machine.storage.failReads(hashes, OUT_OF_FILES);
        node.call("REPLICATE", "/d11/0", null).expect(500);
        assertThat(device.resolve("quarantined")).doesNotExist();

        machine.storage.failReads(hashes, "Input/output error");
        var _ = node.call("REPLICATE", "/d11/0", null);
        assertThat(device.resolve("quarantined")).isNotEmptyDirectory();
    }
}
