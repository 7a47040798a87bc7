package org.needletail.it.lifepoints;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.cluster.Cluster;
import org.needletail.common.Md5;
import org.needletail.it.fixture.Spot;
import org.needletail.it.fixture.TestCluster;
import org.needletail.ring.Device;
import org.needletail.testkit.Reply;

@Tag("slow")
class LifecycleTest extends LifepointFixture {
    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void anObjectIsUndeletableThenThinnerThenGone(String policyName) throws IOException {
        use(policyName);
        String lifepoints = in(180) + "reps=3, deletable=no, " + in(365) + "reps=2, deletable=yes, [] delete";
        assertThat(put("o", LARGE, lifepoints).expect(201).header(WARNING)).isNull();
        put("spare", new byte[0], lifepoints).expect(201);
        assertThat(client.head(path("o")).header(LIFEPOINT)).isEqualTo(lifepoints);
        assertThat(copies()).isEqualTo(Map.of(policyName.equals("rep3") ? 0 : 1003, 3));
        client.delete(path("o")).expect(403);

        skipDays(179);
        process();
        client.delete(path("o")).expect(403);
        skipDays(1);
        process();
        assertThat(copies()).isEqualTo(Map.of(1002, 2));
        assertHolds("o", LARGE);
        client.delete(path("spare")).expect(204);

        skipDays(185);
        process();
        client.get(path("o")).expect(404);
        assertThat(dataFiles()).isEmpty();
        client.delete(container).expect(204);
        assertNothingSetAside();
    }

    @Test
    void everyKindOfConversionLeavesTheObjectLookingTheSame() throws IOException {
        List<String> steps =
                List.of("reps=3", "reps=5:2", "reps=10:4", "reps=16", "reps=4:2", "reps=2", "reps=1:1", "reps");
        List<Map<Integer, Integer>> expected = List.of(
                Map.of(1003, 3),
                Map.of(100_502, 7),
                Map.of(101_004, 14),
                Map.of(1016, 16),
                Map.of(1, 6),
                Map.of(1002, 2),
                Map.of(100_101, 2),
                Map.of(1003, 3));
        String lifepoints = IntStream.range(0, steps.size())
                .mapToObj(i -> in(i + 1) + steps.get(i) + ", deletable=no")
                .collect(Collectors.joining(", "));
        client.put(path("o"), LARGE, LIFEPOINT, lifepoints, "X-Object-Meta-First", "1")
                .expect(201);
        client.post(path("o"), "X-Object-Meta-Colour", "grün", "Content-Type", "a/b")
                .expect(202);
        Map<String, String> before = appearance("o");
        assertThat(before).containsEntry("Etag", Md5.hex(LARGE)).containsEntry(LIFEPOINT, lifepoints);
        assertThat(before.get("row")).contains(Md5.hex(LARGE), Integer.toString(LARGE.length));

        for (Map<Integer, Integer> copies : expected) {
            assertThat(copies()).isEqualTo(copies);
            assertThat(appearance("o")).isEqualTo(before);
            assertHolds("o", LARGE);
            skipDays(1);
            process();
        }
        assertThat(copies())
                .as("with no lifepoint left, the container's policy")
                .isEqualTo(Map.of(1, 6));
        assertNothingSetAside();
    }

    @Test
    void anObjectBehindAPointerTakesRangesAndConditions() {
        put("o", LARGE, "[] reps=5:2").expect(201);
        assertThat(client.get(path("o"), "Range", "bytes=1048570-1048580")
                        .expect(206)
                        .bytes())
                .isEqualTo(Arrays.copyOfRange(LARGE, 1_048_570, 1_048_581));
        assertThat(client.get(path("o"), "Range", "bytes=-5").expect(206).bytes())
                .isEqualTo(Arrays.copyOfRange(LARGE, LARGE.length - 5, LARGE.length));
        assertThat(client.get(path("o"), "Range", "bytes=0-1,7-9").expect(206).header("Content-Type"))
                .startsWith("multipart/byteranges");
        client.get(path("o"), "Range", "bytes=99999999-").expect(416);
        client.get(path("o"), "If-None-Match", Md5.hex(LARGE)).expect(304);
        client.get(path("o"), "If-Match", Md5.OF_NOTHING).expect(412);
        client.put(path("o"), SMALL, LIFEPOINT, "[] reps=4", "If-None-Match", "*")
                .expect(412);
        client.put(path("o"), SMALL, LIFEPOINT, "[] reps=4", "Etag", Md5.hex(LARGE))
                .expect(422);
        assertHolds("o", LARGE);
    }

    @Test
    void anObjectAtOrUnderTheStreamSizeGetsOneReplicaMoreThanItsParities() throws IOException {
        put("o", Arrays.copyOf(LARGE, 1 << 20), "[] reps=5:3").expect(201);
        assertThat(copies()).isEqualTo(Map.of(1004, 4));
    }

    @Test
    void aChunkedUploadIsReplicatedOnlyByWayOfTwoLifepoints() throws IOException {
        Reply refusal = client.put(path("o"), LARGE, LIFEPOINT, "[] reps=3", "Transfer-Encoding", "chunked")
                .expect(400);
        assertThat(refusal.text()).contains("reps=5:2", "Lifepoint: [] reps=3");
        client.put(path("o"), LARGE, LIFEPOINT, in(1) + "reps=5:2, [] reps=3", "Transfer-Encoding", "chunked")
                .expect(201);
        assertThat(copies()).isEqualTo(Map.of(100_502, 7));
        skipDays(1);
        process();
        assertThat(copies()).isEqualTo(Map.of(1003, 3));
    }

    @Test
    void aChunkedUploadThatTurnsOutSmallEndsAsReplicas() throws IOException {
        client.put(path("o"), SMALL, LIFEPOINT, "[] reps=5:2", "Transfer-Encoding", "chunked")
                .expect(201);
        process();
        assertThat(copies()).isEqualTo(Map.of(1003, 3));
        assertHolds("o", SMALL);
    }

    @Test
    void aContainersDefaultReachesClientsThatKnowNothingAndFailsNoChunkedUpload() throws IOException {
        String defaults = "[+30d] reps=4, deletable=no, [] delete";
        client.post(container, "X-Container-Default-Lifepoint", defaults).expect(204);
        assertThat(client.head(container).header("X-Container-Default-Lifepoint"))
                .isEqualTo(defaults);
        client.put(path("plain"), SMALL).expect(201);
        client.put(path("chunked"), SMALL, "Transfer-Encoding", "chunked").expect(201);
        put("own", new byte[0], "[] reps=2").expect(201);
        assertThat(copies()).isEqualTo(Map.of(1004, 8));
        client.delete(path("chunked")).expect(403);

        skipDays(31);
        process();
        assertThat(client.get(container).text()).isEqualTo("own\n");
        client.delete(path("own")).expect(204);
        client.post(container, "X-Remove-Container-Default-Lifepoint", "x").expect(204);
        client.put(path("later"), SMALL).expect(201);
        assertThat(client.head(path("later")).header(LIFEPOINT)).isNull();
    }

    @Test
    void aPostKeepsLifepointsUnlessItSendsNewOnesAndACopyCarriesThem() throws IOException {
        put("o", SMALL, "[] reps=2").expect(201);
        client.post(path("o"), "X-Object-Meta-A", "1").expect(202);
        client.call("COPY", path("o"), null, "Destination", path("same")).expect(201);
        client.call("COPY", path("o"), null, "Destination", path("other"), LIFEPOINT, "[] reps=5")
                .expect(201);
        assertThat(client.get(path("same")).header(LIFEPOINT)).isEqualTo("[] reps=2");
        assertThat(copies()).isEqualTo(Map.of(1002, 4, 1005, 5));

        client.post(path("o"), LIFEPOINT, "[] reps=7").expect(202);
        client.post(path("o"), "X-Object-Meta-A", "2").expect(202);
        client.post(path("same"), LIFEPOINT, "").expect(202);
        process();
        assertThat(copies()).isEqualTo(Map.of(1, 6, 1005, 5, 1007, 7));
        assertThat(client.head(path("same")).header(LIFEPOINT)).isNull();
    }

    @Test
    void anInvalidLifepointIsStoredWithAWarningAndDeletesNothing() throws IOException {
        String invalid = "[Wed, 08 Jun 2012 15:59:02 GMT] reps=3, deletable=no, delete, [] delete";
        assertThat(put("o", SMALL, invalid).expect(201).header(WARNING))
                .contains("delete must be its only constraint", "suspended");
        assertThat(put("one", SMALL, "[] reps=1,deletable=no").expect(201).header(WARNING))
                .contains("reps=1 is ignored");
        assertThat(put("miss", SMALL, "[] Deletable=yes").expect(201).header(WARNING))
                .contains("write deletable");
        client.put(path("past"), SMALL).expect(201);
        assertThat(client.post(
                                path("past"),
                                LIFEPOINT,
                                "[Fri, 12 Dec 2011 15:59:02 GMT] reps=3, deletable=no, [] delete")
                        .expect(400)
                        .text())
                .contains("ended already");
        client.post(path("past"), LIFEPOINT, "[Fri, 12 Dec 2011 15:59:02 GMT] reps=3, [] delete")
                .expect(202);
        process();
        assertThat(client.get(path("o")).expect(200).header(LIFEPOINT)).isEqualTo(invalid);
        client.delete(path("one")).expect(403);
        client.get(path("past")).expect(404);
        assertThat(copies()).isEqualTo(Map.of(1, 18));
    }

    @Test
    void theLimitsComeFromSwiftConf() throws IOException {
        cluster.edit("swift.conf", "[lifepoints]", """
            [lifepoints]
            policy.replicas = min:1 max:5 default:4
            ec.minParity = 2
            policy.ecMinStreamSize = 100\
            """).restartAll();
        put("one", SMALL, "[] reps=1").expect(201);
        put("bare", SMALL, "[] reps").expect(201);
        put("coded", SMALL, "[] reps=3:2").expect(201);
        assertThat(put("wide", new byte[0], "[] reps=6").header(WARNING)).contains("1 to 5 replicas");
        assertThat(put("weak", new byte[0], "[] reps=4:1").header(WARNING)).contains("parity");
        assertThat(copies()).isEqualTo(Map.of(1001, 1, 1004, 4, 100_302, 5));
    }

    @Test
    void withTheFilterOffLifepointsAreRefusedAndOldOnesStillHold() {
        put("old", SMALL, "[] reps=2, deletable=no").expect(201);
        String empty = client.newContainer(policy);
        client.post(empty, LIFEPOINT, "[] deletable=no").expect(204);
        cluster.edit("proxy.conf", " lifepoints ", " ").restartAll();
        assertThat(put("o", SMALL, "[] reps=3").expect(400).text()).contains("Lifepoints are off");
        client.post(container, "X-Container-Default-Lifepoint", "[] reps=3").expect(400);
        client.put(path("o"), SMALL, "Allow", "GET, HEAD").expect(400);
        client.head(path("o")).expect(404);
        assertHolds("old", SMALL);
        client.delete(path("old")).expect(403);
        client.delete(empty).expect(403);
        client.login("admin:admin", "admin").delete("/v1/AUTH_test").expect(403);
    }

    @Test
    void theProcessorHearsEveryPrimaryBeforeItDeletes() throws IOException {
        use("rep3");
        put("o", SMALL, in(1) + "reps=3, [] delete").expect(201);
        put("doomed", SMALL, in(1) + "reps=3, [] delete").expect(201);
        without(home("o"), () -> client.post(path("o"), LIFEPOINT, "[] reps=3").expect(202), 0);
        skipDays(1);
        int away = TestCluster.nodeOf(home("doomed").primary(2));
        cluster.stop(away);
        process();
        assertHolds("doomed", SMALL);

        cluster.start(away);
        settle();
        assertHolds("o", SMALL);
        client.get(path("doomed")).expect(404);
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void lifepointsThatANodeMissedReachItThoughItHasALaterPost(String policyName) throws IOException {
        cluster.eventual().restartAll();
        use(policyName);
        client.put(path("o"), SMALL).expect(201);
        Spot spot = home("o");
        without(spot, () -> client.post(path("o"), LIFEPOINT, "[] deletable=no").expect(202), 0);
        without(
                spot,
                () -> client.post(path("o"), "X-Object-Meta-A", "1", "Content-Type", "a/b")
                        .expect(202),
                1);
        settle();
        settle();

        Set<List<String>> metas = new HashSet<>();
        for (Device primary : spot.placement().primaries()) {
            metas.add(spot.namesOn(primary).stream()
                    .filter(name -> name.endsWith(".meta"))
                    .toList());
        }
        assertThat(metas).singleElement().satisfies(names -> assertThat(names).hasSize(1));
        without(
                spot,
                () -> assertThat(client.head(path("o")).headers().asMap())
                        .containsEntry(LIFEPOINT, "[] deletable=no")
                        .containsEntry("X-Object-Meta-A", "1"),
                IntStream.range(1, spot.placement().primaries().size()).toArray());
    }

    @Test
    void theAgendaFindsDueWorkWithoutTheWalkAndTheWalkWithoutTheAgenda() throws IOException {
        for (int node = 1; node <= 4; node++) {
            cluster.edit("object-" + node + ".conf", "walk_interval = 60", "walk_interval = 259200");
        }
        cluster.restartAll();
        put("first", SMALL, in(1) + "reps=2, [] delete").expect(201);
        put("second", SMALL, in(2) + "reps=2, [] delete").expect(201);
        process();
        skipDays(1);
        process();
        client.get(path("first")).expect(404);

        for (Path database : cluster.filesIn("accounts")) {
            if (database.toString()
                    .contains(new Cluster(cluster.etc(), cluster.clock())
                            .conf()
                            .hasher()
                            .hash("/.lifepoints"))) {
                Files.delete(database);
            }
        }
        cluster.stop(1);
        cluster.start(1);
        skipDays(3);
        process();
        client.get(path("second")).expect(404);
    }
}
