package org.needletail.it.lifepoints;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.AutoClose;
import org.needletail.common.conf.Layout;
import org.needletail.it.fixture.Spot;
import org.needletail.it.fixture.TestCluster;
import org.needletail.lifepoints.Pointer;
import org.needletail.lifepoints.timeline.Dates;
import org.needletail.node.server.Backend;
import org.needletail.ring.Device;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.Reply;
import org.needletail.transport.Headers;

/** A cluster for each test, and the words that tests of lifepoints share. */
abstract class LifepointFixture {
    static final String LIFEPOINT = "Lifepoint";
    static final String DEFAULT = "X-Container-Default-Lifepoint";
    static final String WARNING = "X-Lifepoint-Warning";
    static final String FOR_EVER = "[] reps=3, deletable=no";
    static final byte[] LARGE = Data.random(Data.MIB + 4321, 1);
    static final byte[] SMALL = Data.random(900, 2);

    @AutoClose
    final TestCluster cluster = TestCluster.create().withObjectMounts().startAll();

    final Client client = cluster.client();
    String policy = "ec42";
    String container = client.newContainer(policy);

    void use(String policyName) {
        policy = policyName;
        container = client.newContainer(policyName);
    }

    String path(String name) {
        return container + "/" + name;
    }

    Spot home(String name) {
        return cluster.locate(policy, path(name));
    }

    /** A lifepoint's bracket, so many days from now. */
    String in(int days) {
        return "[" + Dates.format(cluster.clock().instant().plus(Duration.ofDays(days))) + "] ";
    }

    /** Tokens last a day, so this logs in again. */
    void skipDays(int days) {
        cluster.clock().skip(Duration.ofDays(days).plusSeconds(2));
        client.login("test:tester", "testing");
    }

    Reply put(String name, byte[] body, String lifepoints) {
        return client.put(path(name), body, LIFEPOINT, lifepoints);
    }

    void process() {
        cluster.runOnce("health-processor");
    }

    /** A day later, so that the walk has rested; with every daemon that an object needs. */
    void settle() {
        skipDays(1);
        for (String daemon : List.of(
                "object-replicator",
                "object-reconstructor",
                "object-updater",
                "container-updater",
                "health-processor")) {
            cluster.runOnce(daemon);
        }
    }

    /** By policy index, how many data files on all the disks hold any bytes. */
    Map<Integer, Integer> copies() throws IOException {
        Map<Integer, Integer> counts = new TreeMap<>();
        for (Path file : dataFiles()) {
            if (Files.size(file) > 0) {
                String[] folder =
                        cluster.root().relativize(file).getName(2).toString().split("-", -1);
                counts.merge(folder.length == 1 ? 0 : Integer.parseInt(folder[1]), 1, Integer::sum);
            }
        }
        return counts;
    }

    List<Path> dataFiles() throws IOException {
        return cluster.filesIn("objects").stream()
                .filter(file -> file.toString().endsWith(".data"))
                .toList();
    }

    /** Where the object's pointer says that its bytes are. */
    Spot body(String name) throws IOException {
        Spot home = home(name);
        Device holder = home.holders().getFirst();
        try (var node = new Client(holder.port())) {
            Pointer pointer = Pointer.in(node.head(
                                    "/" + holder.name() + "/" + home.placement().partition()
                                            + home.placement().path(),
                                    Backend.POLICY_INDEX,
                                    Integer.toString(home.policy().index()))
                            .headers())
                    .orElseThrow();
            return cluster.locate(Layout.ofIndex(pointer.policy()).orElseThrow().policy(), pointer.body());
        }
    }

    /** Runs the action while those of a spot's primaries answer 507. */
    void without(Spot spot, Runnable action, int... primaries) throws IOException {

        for (int index : primaries) {
            cluster.unmount(spot.primary(index));
        }
        action.run();
        for (int index : primaries) {
            cluster.mount(spot.primary(index));
        }
    }

    /** Sends a request to one of a spot's primaries alone, as a proxy would that then died. */
    void tellOnly(Spot spot, int primary, String method, Headers headers, int status) {
        Device device = spot.primary(primary);
        try (var node = new Client(device.port())) {
            node.call(
                            method,
                            "/" + device.name() + "/" + spot.placement().partition()
                                    + spot.placement().path(),
                            null,
                            Client.flatten(headers.set(
                                    Backend.POLICY_INDEX, spot.policy().index())))
                    .expect(status);
        }
    }

    /** All that a client can see of an object, but for its bytes. */
    Map<String, String> appearance(String name) {
        var seen = new TreeMap<>(client.head(path(name)).expect(200).headers().asMap());
        List.of("Date", "X-Trans-Id", "X-Openstack-Request-Id").forEach(seen::remove);
        seen.put("row", client.get(container + "?format=json&prefix=" + name).text());
        return seen;
    }

    void assertHolds(String name, byte[] bytes) {
        assertThat(client.get(path(name)).expect(200).bytes()).isEqualTo(bytes);
    }

    void assertNothingSetAside() throws IOException {
        assertThat(cluster.filesIn("protected")).isEmpty();
        assertThat(cluster.filesIn("quarantined")).isEmpty();
    }
}
