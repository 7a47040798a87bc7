package org.needletail.proxy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class StaticLargeObjectTest extends CompositeScene {
    private static final String DELETE = "?multipart-manifest=delete";

    private String a;
    private String b;

    @BeforeEach
    void writeSegments() {
        a = other + "/a";
        b = other + "/b";
        write(a, "0123456789");
        write(b, "abcdefghij");
    }

    @Test
    void everyRangeOfNestedRangedAndInlineSegmentsIsRight() {
        putManifest(other + "/inner", Map.of("path", a, "range", "7-"), Map.of("data", "Ky0="), b)
                .expect(201);
        putManifest(object, Map.of("path", other + "/inner", "range", "1-6"), Map.of("path", a, "range", "-2"))
                .expect(201);

        String whole = "89+-ab89";
        assertThat(read(object)).isEqualTo(whole);
        for (int start = 0; start < whole.length(); start++) {
            for (int last = start; last < whole.length(); last++) {
                assertThat(read(object, "Range", "bytes=" + start + "-" + last))
                        .isEqualTo(whole.substring(start, last + 1));
            }
        }
        assertThat(read(object, "Range", "bytes=0-1,4-5")).contains("0-1/8\r\n\r\n89\r\n", "4-5/8\r\n\r\nab\r\n");
        owner.get(object, "Range", "bytes=8-").expect(416);
    }

    @Test
    void headsConditionsAndListingsDescribeTheWhole() {
        String etag = '"' + md5(md5("0123456789") + md5("abcdefghij") + ":0-1;") + '"';

        assertThat(putManifest(object, a, Map.of("path", b, "range", "0-1")).header("Etag"))
                .isEqualTo(etag);

        assertThat(owner.head(object).headers().asMap())
                .containsEntry("Etag", etag)
                .containsEntry("Content-Length", "12");
        owner.get(object, "If-None-Match", etag).expect(304);
        JsonNode row = listing(container).get(0);
        assertThat(row.get("bytes").asInt()).isEqualTo(12);
        assertThat(row.get("slo_etag").asText()).isEqualTo(etag);
        assertThat(row.get("hash").asText()).isEqualTo(md5(read(object + "?multipart-manifest=get")));
    }

    @Test
    void aRawManifestCanBeSentAgain() {
        putManifest(object, a, Map.of("data", "Ky0=")).expect(201);

        write(container + "/again?multipart-manifest=put", read(object + "?multipart-manifest=get&format=raw"));

        assertThat(read(container + "/again")).isEqualTo("0123456789+-");
    }

    @Test
    void aHeartbeatAnswersAtOnceAndReportsAtTheEnd() {
        String path = object + "?multipart-manifest=put&heartbeat=on";

        assertThat(owner.put(path, manifest(a, b + "x")).expect(202).text())
                .startsWith(" ")
                .contains("400 Bad Request", b + "x, 404 Not Found");
        owner.head(object).expect(404);
        assertThat(owner.put(path, manifest(a, b)).expect(202).text()).contains("Response Status: 201 Created");
    }

    @Test
    void aManifestThatIsWrongOrBeyondALimitIsRefusedWithTheCause() {
        assertThat(putManifest(object, a, a, a, a, a).expect(413).text()).contains("segments must be <= 4");
        assertThat(putManifest(object, a + "x".repeat(1000)).expect(413).text()).contains("> 1000 bytes");
        assertThat(owner.put(object + "?multipart-manifest=put", new byte[1001], "Transfer-Encoding", "chunked")
                        .expect(413)
                        .text())
                .contains("> 1000 bytes");
        assertThat(putManifest(object, Map.of("path", a, "etag", "x", "size_bytes", 3))
                        .expect(400)
                        .text())
                .contains("Size Mismatch", "Etag Mismatch");
        assertThat(putManifest(object, object, 7, Map.of("data", "?"), Map.of("path", a, "range", "x"))
                        .expect(400)
                        .text())
                .contains(
                        "0: manifest must not include itself",
                        "1: not a JSON object",
                        "2: data must be valid",
                        "3: invalid range");
        owner.head(object).expect(404);
    }

    @Test
    void manifestsNestTenDeep() {
        String inner = a;
        for (int depth = 1; depth <= 11; depth++) {
            putManifest(container + "/" + depth, inner).expect(201);
            inner = container + "/" + depth;
        }

        assertThat(read(container + "/10")).isEqualTo("0123456789");
        assertThat(owner.get(container + "/11").expect(409).header("X-Needletail-Cause"))
                .contains("more than 10 deep");
    }

    @Test
    void aChangedOrMissingSegmentNeverGivesABodyThatLooksWhole() {
        putManifest(object, a, b).expect(201);

        write(b, "ABCDEFGHIJ");
        assertThatThrownBy(() -> owner.get(object)).isInstanceOf(UncheckedIOException.class);
        owner.get(object, "Range", "bytes=12-13").expect(409);
        owner.call("COPY", object, null, "Destination", container + "/copy").expect(409);
        owner.head(container + "/copy").expect(404);
        owner.delete(a).expect(204);
        owner.get(object).expect(409);
    }

    @Test
    void aChangedNestedManifestIsNoticed() {
        putManifest(other + "/inner", a).expect(201);
        putManifest(object, other + "/inner").expect(201);

        putManifest(other + "/inner", b).expect(201);

        owner.get(object).expect(409);
    }

    @Test
    void aDeleteOfTooManySegmentsDeletesNone() {
        List<String> level = List.of(a, a, a, a);
        for (int depth = 0; depth < 7; depth++) {
            Object[] entries = level.toArray();
            level = Stream.of("w", "x", "y", "z")
                    .map((container + "/" + depth)::concat)
                    .toList();
            level.forEach(path -> putManifest(path, entries).expect(201));
        }
        putManifest(object, level.toArray()).expect(201);

        assertThat(owner.delete(object + DELETE).text()).contains("Too many", "Number Deleted: 0");
    }

    @Test
    void deletingTakesNestedSegmentsToo() {
        putManifest(other + "/inner", a).expect(201);
        putManifest(object, other + "/inner", b).expect(201);

        assertThat(owner.delete(a + DELETE).text()).contains("Not an SLO manifest");
        assertThat(owner.delete(object + DELETE).text()).contains("Number Deleted: 4", "200 OK");
        assertThat(names(other)).isEmpty();
        assertThat(names(container)).isEmpty();
    }

    @Test
    void deletingALinkLeavesTheSegmentsOfItsManifest() {
        putManifest(object, a).expect(201);
        write(container + "/link", "", "X-Symlink-Target", object);

        assertThat(owner.delete(container + "/link" + DELETE).text()).contains("Number Deleted: 1", "200 OK");

        assertThat(names(container)).containsExactly("o");
        assertThat(read(object)).isEqualTo("0123456789");
    }

    @Test
    void aManifestThatLivesOnAsAVersionKeepsItsSegments() {
        putManifest(container + "/before", a).expect(201);
        owner.post(container, "X-Versions-Enabled", "true").expect(204);
        String id = putManifest(object, b).expect(201).header("X-Object-Version-Id");

        owner.delete(container + "/before" + DELETE).expect(200);
        owner.delete(object + DELETE).expect(200);

        assertThat(names(container)).isEmpty();
        assertThat(names(other)).containsExactly("a", "b");
        owner.delete(object + DELETE + "&version-id=" + id).expect(200);
        assertThat(names(other)).containsExactly("a");
    }

    @Test
    void aManifestThatLivesOnInAHistoryKeepsItsSegments() {
        owner.post(container, "X-History-Location", owner.newContainer(policy)).expect(204);
        putManifest(object, a).expect(201);

        assertThat(owner.delete(object + DELETE).text()).contains("Number Deleted: 1", "200 OK");

        owner.head(a).expect(200);
    }

    @Test
    void aManifestStaysUntilAllItsSegmentsAreGone() {
        putManifest(object, a, b).expect(201);
        // Without their archive, the segments cannot be deleted.
        owner.post(other, "X-History-Location", other + "-missing").expect(204);

        assertThat(owner.delete(object + DELETE).text()).contains("Number Deleted: 0", a + ", 412");

        owner.post(other, "X-History-Location", "").expect(204);
        assertThat(owner.delete(object + DELETE).text()).contains("Number Deleted: 3", "200 OK");
    }

    @Test
    void aManifestStaysIfANestedOneCannotBeRead() {
        putManifest(other + "/inner", a).expect(201);
        putManifest(object, other + "/inner").expect(201);
        write(other + "/inner", "plain");

        assertThat(owner.delete(object + DELETE).text()).contains("Not an SLO manifest");

        assertThat(names(container)).containsExactly("o");
    }

    @Test
    void aManifestCannotReplaceItsOwnSegmentThroughALink() {
        write(container + "/é", "only copy");
        write(other + "/link", "", "X-Symlink-Target", container + "/%C3%A9");

        assertThat(putManifest(container + "/é", other + "/link").expect(400).text())
                .contains("Symlink to the manifest itself");

        assertThat(read(container + "/é")).isEqualTo("only copy");
    }

    @Test
    void aManifestsContentTypeCannotHoldTheProxysParameters() {
        assertThat(owner.put(object + "?multipart-manifest=put", manifest(a), "Content-Type", "a/b;swift_bytes=1")
                        .expect(400)
                        .text())
                .contains("swift_*");
    }

    @Test
    void aManifestGivesNoRightsToItsSegments() {
        putManifest(object, a).expect(201);
        owner.post(container, READ_ACL, GUEST, WRITE_ACL, GUEST).expect(204);

        guest.get(object).expect(409);
        assertThat(guest.put(object + "2?multipart-manifest=put", manifest(a))
                        .expect(400)
                        .text())
                .contains("403 Forbidden");
        assertThat(guest.delete(object + DELETE).text()).contains("Number Deleted: 0", a + ", 403 Forbidden");
        assertThat(read(object)).isEqualTo("0123456789");
    }

    @Test
    void noSegmentIsDeletedForSomeoneWhoMayNotDeleteTheManifest() {
        putManifest(object, a).expect(201);
        owner.post(container, READ_ACL, GUEST).expect(204);
        owner.post(other, WRITE_ACL, GUEST).expect(204);

        assertThat(guest.delete(object + DELETE).text()).contains(object + ", 403 Forbidden");

        assertThat(read(object)).isEqualTo("0123456789");
    }
}
