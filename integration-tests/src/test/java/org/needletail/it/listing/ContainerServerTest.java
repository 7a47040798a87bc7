package org.needletail.it.listing;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.needletail.common.Json;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

class ContainerServerTest extends NodesTest {
    private static final String POLICY = "X-Backend-Storage-Policy-Index";

    @Test
    void aContainerGoesOnlyWhenEmptyAndComesBackOnlyByALaterPut() throws Exception {
        assertThat(container.offerObject("o", 1).status()).isEqualTo(404);
        assertThat(container.file().getParent()).doesNotExist();
        container.create("X-Container-Meta-Colour: red").putObject("o", 2);
        assertThat(container.send("DELETE", 3).status()).isEqualTo(409);
        assertThat(container.sendRow("DELETE", "o", 4).status()).isEqualTo(204);
        assertThat(container.send("DELETE", 6).status()).isEqualTo(204);

        assertThat(container.head().status()).isEqualTo(404);
        assertThat(container.header("X-Backend-Delete-Timestamp")).isEqualTo(nodes.at(6));
        assertThat(container.send("POST", 7).status()).isEqualTo(404);
        assertThat(container.send("PUT", 5).status()).isEqualTo(409);
        assertThat(container.send("PUT", 8, POLICY + ": 1").status()).isEqualTo(201);
        assertThat(container.head().headers().asMap())
                .containsEntry(POLICY, "1")
                .doesNotContainKey("X-Container-Meta-Colour");
    }

    @Test
    void aLiveContainerKeepsItsPolicy() throws Exception {
        container.create("X-Backend-Storage-Policy-Default: 1");
        Response conflict = container.send("PUT", 2, POLICY + ": 0");

        assertThat(conflict.status()).isEqualTo(409);
        assertThat(conflict.headers().get(POLICY)).isEqualTo("1");
        assertThat(container.send("PUT", 3).status()).isEqualTo(202);
        assertThat(container.send("PUT", 4, POLICY + ": 7").status()).isEqualTo(400);
    }

    @Test
    void eachPartOfARowMergesByItsOwnTime() throws Exception {
        container.create();
        container.sendRow(
                "PUT",
                "o",
                2,
                "X-Size: 1",
                "X-Etag: old",
                "X-Content-Type: posted/type",
                "X-Content-Type-Timestamp: " + nodes.at(4),
                "X-Meta-Timestamp: " + nodes.at(5));
        container.sendRow("PUT", "o", 3, "X-Size: 2", "X-Etag: new", "X-Content-Type: put/type; swift_bytes=900");

        JsonNode entry = container.listing("").get(0);
        assertThat(Json.writeString(entry))
                .isEqualTo(
                        "{\"bytes\": 900, \"hash\": \"new\", \"name\": \"o\", \"content_type\": \"posted/type\", \"last_modified\": \""
                                + Timestamp.parse(nodes.at(5)).iso() + "\"}");
        assertThat(container.header("X-Container-Bytes-Used")).isEqualTo("2");
    }

    @Test
    void listingsFollowTheirParameters() throws Exception {
        container.create();
        for (String name : List.of("a", "b/", "b/1", "b/2/x", "c/1", "\uFFFD", "\uD83D\uDE00")) {
            container.putObject(name, 2);
        }
        assertThat(container.names("delimiter=/")).containsExactly("a", "b/", "c/", "\uFFFD", "\uD83D\uDE00");
        assertThat(container.names("delimiter=/&marker=b/&limit=1")).containsExactly("c/");
        assertThat(container.names("delimiter=/&prefix=b/&reverse=on")).containsExactly("b/2/", "b/1", "b/");
        assertThat(container.names("reverse=on&marker=c&end_marker=b/")).containsExactly("b/2/x", "b/1");
        assertThat(container.names("path=b")).containsExactly("b/1");
        assertThat(container.names("prefix=%F4%8F%BF%BF")).isEmpty();
        assertThat(container.names("limit=0")).isEmpty();
        assertThat(container.get("limit=10001").status()).isEqualTo(412);
        assertThat(container.get("marker=%FF").status()).isEqualTo(400);
    }

    @Test
    void reservedNamesAreListedOnlyOnRequestAndNeverMixWithOthers() throws Exception {
        Replica versions = nodes.replicas("/a/\0versions\0c").getFirst().create();
        versions.putObject("\0o\0v1", 2);
        versions.putObject("\0o\0v2", 2);

        assertThat(versions.names()).isEmpty();
        assertThat(versions.names("marker=%00o%00v1", "X-Backend-Allow-Reserved-Names: true"))
                .containsExactly("\0o\0v2");
        assertThat(versions.offerObject("plain", 2).status()).isEqualTo(400);
        assertThat(container.create().offerObject("\0o", 2).status()).isEqualTo(400);
    }

    @Test
    void metadataOverALimitChangesNothing() throws Exception {
        container.create(IntStream.range(0, 90)
                .mapToObj(i -> "X-Container-Meta-K" + i + ": v")
                .toArray(String[]::new));
        Response refused = container.send("POST", 2, "X-Container-Meta-More: v", "X-Container-Read: someone");

        assertThat(refused.status()).isEqualTo(400);
        assertThat(Replica.text(refused)).isEqualTo("Too many metadata items; max 90");
        assertThat(container.header("X-Container-Read")).isNull();
        assertThat(container
                        .send("POST", 3, "X-Container-Meta-More: v", "X-Container-Meta-K0:")
                        .status())
                .isEqualTo(204);
    }

    @Test
    void badInputIsRefusedWithItsCauseAndHarmsNothing() throws Exception {
        container.create();
        assertThat(Replica.text(container.sendRow("PUT", "o", 2, "X-Size: big", "X-Etag: e", "X-Content-Type: t")))
                .contains("size is not a whole number");
        assertThat(container.send(Request.of("PUT", "/a/c")).status()).isEqualTo(400);
        assertThat(container
                        .send(Replica.request("UPDATE", "/a/c", "X-Timestamp: 5")
                                .withBody(Text.encode("[{\"name\": 1}]")))
                        .status())
                .isEqualTo(400);
        assertThat(container
                        .send(Request.of("REPLICATE", "/not-a-hash").withBody(Text.encode("[]")))
                        .status())
                .isEqualTo(400);
        assertThat(container.replicate("sync", 1).status()).isEqualTo(400);
        assertThat(container.replicate("complete_rsync", "../id").status()).isEqualTo(400);
        assertThat(container.replicate("nonsense").status()).isEqualTo(400);
        assertThat(container.send("PATCH", 2).status()).isEqualTo(405);
        assertThat(container.names()).isEmpty();
    }

    @Test
    void theClustersOwnContainersAndAccountsComeAboutWhenWrittenTo() throws Exception {
        Replica queue = nodes.replicas("/.expiring_objects/100").getFirst();
        queue.putObject("100-a/c/\0o", 2);
        nodes.runOnce("container-updater");

        assertThat(queue.names()).containsExactly("100-a/c/\0o");
        assertThat(nodes.replicas("/.expiring_objects").getFirst().names()).containsExactly("100");
    }

    @Test
    void theAccountHearsOfPutAndDeleteAndItsAbsenceIs404() throws Exception {
        String[] route = {
            "X-Account-Host: " + account.target().server(),
            "X-Account-Device: d",
            "X-Account-Partition: " + account.target().partition()
        };
        assertThat(container.send("PUT", 1, route).status()).isEqualTo(404);
        account.create();

        assertThat(container.send("PUT", 2, route).status()).isEqualTo(202);
        assertThat(account.names()).containsExactly("c");
        assertThat(container.send("DELETE", 3, route).status()).isEqualTo(204);
        assertThat(account.names()).isEmpty();
    }
}
