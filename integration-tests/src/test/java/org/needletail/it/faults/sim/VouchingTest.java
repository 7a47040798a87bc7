package org.needletail.it.faults.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.common.conf.SwiftConf;
import org.needletail.it.faults.Blueprint;
import org.needletail.it.faults.disk.DiskState;
import org.needletail.it.faults.disk.Luck;
import org.needletail.it.fixture.Ports;
import org.needletail.node.server.Backend;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.transport.Endpoint;
import org.needletail.transport.Http;

/** A node that says that it has a version keeps that through a power cut, at whatever step its PUT had failed. */
class VouchingTest {
    private static final int STEPS_OF_A_PUT = 24;
    private static final String STORED = "1700000002.00000";
    private static final String EARLIER = "1700000001.00000";
    private static final String PARTITION = "/d11/0";

    @TempDir
    Path root;

    private Blueprint blueprint;
    private Client node;

    @Test
    void whenItRefusesAnOlderPut() throws Exception {
        assertKept(name -> put(name, EARLIER) == 409);
    }

    @Test
    void whenItRefusesAnOlderDelete() throws Exception {
        assertKept(name ->
                node.delete(PARTITION + name, Backend.TIMESTAMP, EARLIER).status() == 409);
    }

    @Test
    void whenADaemonAsksToBeCertain() throws Exception {
        assertKept(name -> node.head(PARTITION + name, Backend.CERTAIN, "true").status() == 200);
    }

    @Test
    void whenItAnswersALinearizableRead() throws Exception {
        assertKept(name -> node.head(PARTITION + name, Backend.ORDERED, "true").status() == 200);
    }

    @Test
    void whenItAnswersALinearizableReadAfterBeingKilledInTheWrite() throws Exception {
        assertKept(name -> node.head(PARTITION + name, Backend.ORDERED, "true").status() == 200, true);
    }

    @Test
    void whenItTellsAHandoffThatItsCopyIsNotWanted() throws Exception {
        assertKept(name -> {
            String hash = SwiftConf.read(blueprint.etc()).hasher().hash(name);
            byte[] offer = Data.bytes(":MISSING_CHECK: START\r\n" + hash + " " + STORED
                    + "\r\n:MISSING_CHECK: END\r\n:UPDATES: START\r\n:UPDATES: END\r\n");
            String answer = node.call("SSYNC", PARTITION, offer).expect(200).text();
            return answer.contains(":UPDATES: END") && !answer.contains(hash);
        });
    }

    private void assertKept(Predicate<String> saysItHas) throws Exception {
        assertKept(saysItHas, false);
    }

    private void assertKept(Predicate<String> saysItHas, boolean restarts) throws Exception {
        int ports = Ports.freeRange();
        blueprint = new Blueprint(root, host -> new Endpoint("127.0.0.1", ports + 3 * host));
        blueprint.create(1, "", true);
        try (var network = new Network(_ -> 1);
                var machine = new Machine(1, blueprint, network, InstantSource.system(), () -> {});
                var client = new Client(blueprint.addresses().apply(1))) {
            node = client;
            machine.start();
            List<String> failedButThere = new ArrayList<>();
            for (int step = 0; step < STEPS_OF_A_PUT; step++) {
                String name = "/a/c/o" + step;
                machine.storage.after(step, () -> machine.storage.set("d11", DiskState.UNSYNCABLE));
                boolean failed = put(name, STORED) != 201;
                machine.storage.springTraps();
                machine.storage.mend();
                if (failed && restarts) {
                    machine.kill();
                    machine.start();
                }
                if (failed && saysItHas.test(name)) {
                    failedButThere.add(name);
                    machine.cutPower(Luck.NONE);
                    machine.start();
                    node.head(PARTITION + name).expect(200);
                }
            }
            assertThat(failedButThere).isNotEmpty();
        }
    }

    private int put(String name, String timestamp) {
        return node.put(PARTITION + name, new byte[0], Backend.TIMESTAMP, timestamp, Http.CONTENT_TYPE, "text/plain")
                .status();
    }
}
