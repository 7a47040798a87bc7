package org.needletail.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;

class VersioningTest extends CompositeScene {
    private static final String ID = "X-Object-Version-Id";

    private void enable() {
        owner.post(container, "X-Versions-Enabled", "true").expect(204);
    }

    private List<String> ids(String query) {
        return listing(container + "?versions" + query).findValuesAsText("version_id");
    }

    @Test
    void everyVersionCanBeReadRestoredAndRemoved() {
        write(object, "before");
        enable();
        String second = write(object, "second", "Transfer-Encoding", "chunked").header(ID);
        assertThat(listing(container).get(0).get("bytes").asInt()).isEqualTo(6);
        String marker = owner.delete(object).expect(204).header(ID);

        owner.get(object).expect(404);
        List<String> ids = ids("");
        assertThat(ids).hasSize(3).startsWith(marker, second);
        assertThat(read(object + "?version-id=" + ids.getLast())).isEqualTo("before");
        write(object + "?version-id=" + second, "");
        assertThat(read(object)).isEqualTo("second");
        owner.delete(container).expect(409);
        ids.forEach(id -> owner.delete(object + "?version-id=" + id).expect(204));
        owner.delete(container).expect(204);
    }

    @Test
    void versionsLieUnderSwiftsReservedNames() throws IOException {
        enable();

        long ticks = Timestamp.parse(write(object, "x").header(ID)).ticks();

        String stored = "\0versions\0" + container + "/\0o\0" + new Timestamp(999_999_999_999_999L - ticks, 0).normal();
        var key = new ObjectKey(
                cluster.memory.policy(policy),
                ObjectName.parse("/AUTH_test/" + stored).orElseThrow());
        assertThat(cluster.memory.objects.headPrimaries(key, false).current()).isPresent();
        owner.get(stored).expect(412);
    }

    @Test
    void aContainerThatCouldNotBeDeletedGoesOnKeepingVersions() {
        write(object, "before");
        enable();

        owner.delete(container).expect(409);

        write(object, "after");
        assertThat(ids("")).hasSize(2);
    }

    @Test
    void versionsCountTowardsTheQuota() {
        enable();
        write(object, "12345");
        owner.post(container, "X-Container-Meta-Quota-Bytes", "8").expect(204);

        assertThat(owner.head(container).header("X-Container-Bytes-Used")).isEqualTo("5");
        owner.put(object, new byte[4]).expect(413);
    }

    @Test
    void pagingReachesEveryVersion() {
        enable();
        write(object, "1");
        write(object, "2");
        write(container + "/p", "3");
        owner.post(container, "X-Versions-Enabled", "false").expect(204);
        write(object, "4");

        List<String> all = ids("");

        assertThat(all).hasSize(4).startsWith("null");
        for (int seen = 1; seen < 4; seen++) {
            assertThat(ids("&limit=1&marker=o&version_marker=" + all.get(seen - 1)))
                    .containsExactly(all.get(seen));
        }
    }

    @Test
    void anEndMarkerBoundsVersionsInBothDirections() {
        enable();
        String before = write(container + "/n", "1").header(ID);
        write(container + "/o", "2");
        String after = write(container + "/oo", "3").header(ID);

        assertThat(ids("&end_marker=o")).containsExactly(before);
        assertThat(ids("&end_marker=o&reverse=on")).containsExactly(after);
    }

    @Test
    void manifestsAndLinksAreVersionedAsThemselves() {
        enable();
        write(other + "/s", "ab");
        String manifest =
                putManifest(object, other + "/s", other + "/s").expect(201).header(ID);
        String link = write(object, "", "X-Symlink-Target", other + "/s", "X-Symlink-Target-Etag", md5("ab"))
                .header(ID);

        write(object + "?version-id=" + manifest, "");
        assertThat(read(object)).isEqualTo("abab");
        assertThat(listing(container).get(0).get("bytes").asInt()).isEqualTo(4);
        write(object + "?version-id=" + link, "");
        assertThat(read(object)).isEqualTo("ab");
    }

    @Test
    void aRefusedWriteLeavesNoVersion() {
        enable();
        write(object, "1");

        owner.put(object, NOTHING, "If-None-Match", "*").expect(412);
        owner.put(object, NOTHING, "Content-Type", "application/x-deleted;swift_versions_deleted=1")
                .expect(400);
        guest.put(object, NOTHING).expect(403);
        guest.delete(object).expect(403);

        assertThat(ids("")).hasSize(1);
    }

    @Test
    void aGuestCannotTouchTheHiddenContainer() {
        enable();
        guest.delete(container).expect(403);
        String id = write(object, "1").header(ID);
        owner.post(container, READ_ACL, GUEST, WRITE_ACL, GUEST).expect(204);

        guest.delete(object + "?version-id=" + id).expect(403);

        assertThat(guest.get(object).expect(200).text()).isEqualTo("1");
    }

    @Test
    void theTrustInAVersionsLinkReachesNothingElse() {
        enable();
        String secret = other + "/secret";
        write(secret, "secret");
        write(object, "1");
        owner.post(container, READ_ACL, GUEST, WRITE_ACL, GUEST).expect(204);
        String open = owner.newContainer(policy);
        owner.post(open, READ_ACL, GUEST, WRITE_ACL, GUEST).expect(204);

        guest.put(
                        open + "/l?symlink=get",
                        NOTHING,
                        "X-Copy-From",
                        object,
                        "X-Fresh-Metadata",
                        "true",
                        "X-Symlink-Target",
                        secret)
                .expect(201);
        guest.get(open + "/l").expect(403);
        guest.put(object, NOTHING, "X-Symlink-Target", secret, "X-Symlink-Target-Etag", md5("secret"))
                .expect(403);
        guest.put(object, NOTHING, "X-Symlink-Target", secret).expect(201);
        guest.get(object).expect(403);
    }

    @Test
    void inStackModeADeleteBringsBackWhatWasBefore() {
        owner.post(container, "X-Versions-Location", other).expect(204);
        write(container + "/é", "1");
        write(container + "/é", "2");
        assertThat(names(other)).singleElement().asString().matches("002é/\\d{10}\\.\\d{5}");
        guest.delete(container + "/é").expect(403);

        owner.delete(container + "/é").expect(204);
        assertThat(read(container + "/é")).isEqualTo("1");
        owner.delete(container + "/é").expect(204);
        assertThat(names(container)).isEmpty();
        assertThat(names(other)).isEmpty();
    }

    @Test
    void inHistoryModeADeleteIsRecorded() {
        owner.post(container, "X-History-Location", other).expect(204);
        write(object, "1", "Content-Type", "a/b");
        guest.delete(object).expect(403);
        assertThat(names(other)).isEmpty();

        owner.delete(object).expect(204);

        owner.get(object).expect(404);
        assertThat(listing(other).findValuesAsText("content_type"))
                .containsExactly("a/b", "application/x-deleted;swift_versions_deleted=1");
    }

    @Test
    void aVersionIdChangesNothingInTheOlderModes() {
        for (String mode : List.of("X-Versions-Location", "X-History-Location")) {
            owner.post(container, mode, other).expect(204);
            write(object, "1");
            write(object, "2");
            List<String> archived = names(other);

            owner.delete(object + "?version-id=1234567890.12345").expect(400);
            owner.put(object + "?version-id=null", NOTHING).expect(400);

            assertThat(read(object)).isEqualTo("2");
            assertThat(names(other)).isEqualTo(archived);
        }
    }

    @Test
    void anOlderModeCannotJoinTheApi() {
        owner.post(container, "X-Versions-Enabled", "true", "X-History-Location", other)
                .expect(400);
        enable();

        guest.post(container, "X-Versions-Location", other).expect(403);
        owner.post(container, "X-Versions-Location", other).expect(400);

        assertThat(owner.head(container).header("X-Versions-Location")).isNull();
    }

    @Test
    void aVersionedObjectHasItsContainersCorsHeaders() {
        enable();
        owner.post(container, "X-Container-Meta-Access-Control-Allow-Origin", "http://site")
                .expect(204);
        String id = write(object, "1").header(ID);

        assertThat(List.of(
                        owner.get(object, "Origin", "http://site").expect(200),
                        owner.get(object + "?version-id=" + id, "Origin", "http://site")
                                .expect(200),
                        owner.post(object, "Origin", "http://site").expect(202)))
                .extracting(reply -> reply.header("Access-Control-Allow-Origin"))
                .containsOnly("http://site");
    }

    @Test
    void aDeleteMarkerCannotBeRestored() {
        enable();
        write(object, "1");
        String marker = owner.delete(object).expect(204).header(ID);

        assertThat(owner.put(object + "?version-id=" + marker, NOTHING)
                        .expect(400)
                        .text())
                .contains("is a delete marker");
    }

    @Test
    void nothingIsOverwrittenWhileTheArchiveIsMissing() {
        owner.post(container, "X-Versions-Location", other + "-missing").expect(204);
        write(object, "1");

        owner.put(object, NOTHING).expect(412);

        assertThat(read(object)).isEqualTo("1");
    }
}
