package org.needletail.it.listing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.needletail.node.server.Backend;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

@Tag("swift")
@Tag("full")
class SwiftCompatibilityTest extends NodesTest {
    private static final List<String> PIECES =
            List.of("a", "b", "/", "/", "0", "-", "--", "é", "\uFFFD", "\uD83D\uDE00");
    private static final List<String> TYPES = List.of(
            "text/plain", "text/html; charset=\"a;b\"", "a/b;swift_bytes=77", "a/b; swift_bytes=5; flag", "é/ü");

    /** Each replica has its own time of creation, and each server its own way with errors' bodies. */
    private static final Set<String> OWN_HEADERS = Set.of(
            Backend.ORDERS_WRITES,
            Backend.STANDING,
            "Date",
            "Connection",
            "X-Timestamp",
            "X-Backend-Timestamp",
            "Content-Length",
            "Content-Type",
            Backend.METADATA_TIMESTAMP);

    private final Random random = new Random(7);

    @Test
    void containersAnswerAsSwiftsDoAndEitherSideReadsTheOthersFiles() throws Exception {
        compare("/a/c", this::objectUpdate, "SELECT hash FROM container_info");
    }

    @Test
    void reservedContainersDoToo() throws Exception {
        compare("/a/\0versions\0c", this::objectUpdate, "SELECT hash FROM container_info");
    }

    private final Map<String, Integer> deletes = new HashMap<>();

    @Test
    void accountsAnswerAsSwiftsDoAndEitherSideReadsTheOthersFiles() throws Exception {
        compare("/a", this::containerReport, "SELECT hash FROM account_stat");
    }

    private void compare(String path, Function<String, Request> rowUpdate, String hash) throws Exception {
        Replica ours = nodes.replicas(path).get(0);
        Replica theirs = nodes.replicas(path).get(1);
        try (var _ = new SwiftNode(theirs)) {
            assertAlike(ours, theirs, Replica.request("PUT", path, "X-Timestamp: " + nodes.at(0)));
            for (int i = 0; i < 600; i++) {
                assertAlike(ours, theirs, i % 10 == 0 ? metadataUpdate(ours) : rowUpdate.apply(path));
                if (i % 100 == 0) {
                    assertAlike(ours, theirs, listing(path));
                }
            }
        }
        // Each now takes over the other's disk, with rows still pending on both.
        assertThat(List.of(ours.pendingFile(), theirs.pendingFile()))
                .allSatisfy(file -> assertThat(file).isNotEmptyFile());
        try (var _ = new SwiftNode(ours)) {
            for (int i = 0; i < 1000; i++) {
                assertAlike(ours, theirs, listing(path));
            }
        }
        assertThat(ours.sql(hash)).isEqualTo(theirs.sql(hash));
        String schema =
                "SELECT group_concat(line) FROM (SELECT m.name || ' ' || coalesce(c.name || c.type || coalesce(c.dflt_value, ''), '') AS line"
                        + " FROM sqlite_master m LEFT JOIN pragma_table_info(m.name) c ORDER BY m.name, c.cid)";
        assertThat(ours.sql(schema)).isEqualTo(theirs.sql(schema));
        SwiftNode.runOnce("audit", ours);
    }

    @Test
    void comingAndGoingGetsTheSameStatusesAsInSwift() throws Exception {
        for (Replica theirs : List.of(container, account)) {
            Replica ours = nodes.replicas(theirs.path()).get(1);
            try (var _ = new SwiftNode(theirs)) {
                for (int i = 0; i < 200; i++) {
                    Request request = Replica.request(
                            pick(List.of("PUT", "PUT", "POST", "DELETE")),
                            ours.path(),
                            "X-Timestamp: " + nodes.at(2 * i + random.nextInt(8)),
                            "X-" + ours.server() + "-Meta-" + i % 3 + ": " + i);
                    assertAlike(
                            ours,
                            theirs,
                            request.withHeaders(
                                    request.headers().set(Backend.POLICY_INDEX, pick(Arrays.asList("0", "1", null)))));
                    assertAlike(ours, theirs, Request.of("HEAD", ours.path()));
                }
            }
        }
    }

    @Test
    void swiftsReplicatorAndOursFillEachOthersReplicas() throws Exception {
        List<Replica> replicas = nodes.replicas("/a/c");
        Replica ours = replicas.get(1);
        try (var _ = new SwiftNode(container)) {
            container.create("X-Container-Meta-Café: crème").putObjects("swift", 3);
            prepareForRsync(replicas);
            SwiftNode.runOnce("replicate", container);
            assertThat(ours.names()).hasSize(3);

            ours.putObject("naïve", 3);
            ours.sendRow("DELETE", "swift0", 3);
            ours.send("POST", 4, "X-Container-Meta-From: us");
            nodes.runOnce("container-replicator", ours.node());
            assertThat(container.names()).containsExactly("naïve", "swift1", "swift2");
            assertThat(container.header("X-Container-Meta-From")).isEqualTo("us");

            for (int rows : List.of(2, 2000)) {
                container.putObjects(rows + "/", rows);
                SwiftNode.runOnce("replicate", container);
                assertThat(ours.listing("")).isEqualTo(container.listing(""));
            }
            assertThat(ours.header("X-Container-Meta-Café")).isEqualTo("crème");
            assertThat(ours.sql("SELECT hash FROM container_info"))
                    .isEqualTo(container.sql("SELECT hash FROM container_info"));
        }
    }

    @Test
    void accountsReplicateBothWaysToo() throws Exception {
        Replica ours = nodes.replicas("/a").get(1);
        try (var _ = new SwiftNode(account)) {
            account.create();
            prepareForRsync(nodes.replicas("/a"));
            SwiftNode.runOnce("replicate", account);
            for (Replica replica : List.of(account, ours)) {
                replica.sendRow(
                        "PUT",
                        replica.service(),
                        2,
                        "X-Put-Timestamp: " + nodes.at(2),
                        "X-Delete-Timestamp: 0",
                        "X-Object-Count: 1",
                        "X-Bytes-Used: 2");
            }
            nodes.runOnce("account-replicator", ours.node());
            SwiftNode.runOnce("replicate", account);

            assertThat(ours.listing("")).hasSize(2).isEqualTo(account.listing(""));
            assertThat(ours.sql("SELECT hash FROM account_stat"))
                    .isEqualTo(account.sql("SELECT hash FROM account_stat"));
        }
    }

    private void prepareForRsync(List<Replica> replicas) throws IOException {
        for (Replica replica : replicas) {
            Files.createDirectories(nodes.device(replica.node()).resolve("tmp"));
        }
    }

    private static void assertAlike(Replica one, Replica other, Request request) throws IOException {
        assertThat(describe(one.send(request)))
                .as(
                        "%s%s %s",
                        request, request.query().suffix(), request.headers().asMap())
                .isEqualTo(describe(other.send(request)));
    }

    private static String describe(Response response) throws IOException {
        String body = Replica.text(response);
        return response.status() + " "
                + new TreeMap<>(response.headers()
                        .select(name -> !OWN_HEADERS.contains(name))
                        .asMap()) + (response.isSuccess() && response.status() != 202 ? body : "");
    }

    private Request objectUpdate(String path) {
        int second = random.nextInt(20);
        String name = path.contains("\0") ? "\0" + name(3) + pick(List.of("", "\0v")) : name(5);
        Request request = Replica.request(
                random.nextInt(6) == 0 ? "DELETE" : "PUT",
                path + "/" + name,
                "X-Timestamp: " + nodes.at(second) + pick(List.of("", "", "_000000000000000a")),
                "X-Size: " + random.nextInt(100),
                "X-Etag: " + random.nextInt(100),
                "X-Content-Type: " + pick(TYPES),
                Backend.POLICY_INDEX + ": " + random.nextInt(10) / 9);
        if (random.nextBoolean()) {
            int typed = second + random.nextInt(5);
            request.headers()
                    .set("X-Content-Type-Timestamp", nodes.at(typed))
                    .set("X-Meta-Timestamp", nodes.at(typed + random.nextInt(5)));
        }
        return request;
    }

    /** None is from before a delete that has been reported: Swift would take its totals, and list the container again. */
    private Request containerReport(String path) {
        String container = path + "/" + pick(List.of("", "", "\0")) + name(4).replace('/', '-');
        int deleted = deletes.merge(container, random.nextBoolean() ? -1 : random.nextInt(20), Math::max);
        return Replica.request(
                "PUT",
                container,
                "X-Put-Timestamp: " + nodes.at(random.nextInt(20)),
                "X-Delete-Timestamp: " + (deleted < 0 ? "0" : nodes.at(deleted)),
                "X-Object-Count: " + random.nextInt(3),
                "X-Bytes-Used: " + random.nextInt(100),
                Backend.POLICY_INDEX + ": " + random.nextInt(2));
    }

    private Request metadataUpdate(Replica replica) {
        String name = "X-" + replica.server()
                + pick(List.of("-Meta-a", "-Meta-éa", "-Meta-a_b", "-Sysmeta-x", "-Read", "-Other"));
        return Replica.request(
                "POST",
                replica.path(),
                "X-Timestamp: " + nodes.at(random.nextInt(20)),
                name + ": " + pick(List.of("", "v", "ü")));
    }

    private Request listing(String path) {
        Query query = Query.NONE.with("format", "json");
        String start = path.contains("\0") ? "\0" : "";
        for (String parameter : List.of("prefix", "marker", "end_marker", "path")) {
            query = query.with(
                    parameter,
                    random.nextInt(4) == 0
                            ? pick(List.of("", start + name(1), start + name(2), start + name(1) + "/"))
                            : null);
        }
        query = query.with("delimiter", pick(Arrays.asList(null, "", "/", "/", "-", "--", "é", "\0")))
                .with("limit", pick(Arrays.asList(null, null, "0", "1", "3", "20", "-1", "10001")))
                .with("reverse", pick(Arrays.asList(null, "on")));
        return Replica.request("GET", path, Backend.ALLOW_RESERVED_NAMES + ": " + (random.nextInt(4) > 0))
                .withQuery(query);
    }

    private String name(int maxPieces) {
        return Stream.generate(() -> pick(PIECES))
                .limit(1 + random.nextInt(maxPieces))
                .collect(Collectors.joining());
    }

    private <T> T pick(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
