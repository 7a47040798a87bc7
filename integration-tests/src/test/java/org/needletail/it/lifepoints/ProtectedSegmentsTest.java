package org.needletail.it.lifepoints;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.needletail.common.Json;

@Tag("slow")
class ProtectedSegmentsTest extends LifepointFixture {
    private byte[] manifestOf(String... segments) {
        return Json.write(Stream.of(segments)
                .map(segment -> Map.of("path", "/" + segment))
                .toList());
    }

    @Test
    void aProtectedManifestProtectsItsSegmentsAndStillListsItsWholeSize() {
        client.put(path("a"), SMALL, "X-Object-Meta-Kept", "yes").expect(201);
        client.put(path("b"), SMALL).expect(201);
        client.put(path("inner") + "?multipart-manifest=put", manifestOf(path("b")))
                .expect(201);
        client.put(
                        path("whole") + "?multipart-manifest=put",
                        manifestOf(path("a"), path("inner")),
                        LIFEPOINT,
                        in(2) + "reps=2, deletable=no, [] delete")
                .expect(201);
        client.post(path("whole"), LIFEPOINT, in(5) + "reps=4, deletable=no, [] delete", "Content-Type", "a/b")
                .expect(202);
        skipDays(3);
        process();
        client.post(path("whole"), "X-Object-Meta-A", "1").expect(202);

        assertThat(client.delete(path("whole") + "?multipart-manifest=delete")
                        .expect(403)
                        .text())
                .contains("Response Status: 403", "Number Deleted: 0");
        List.of("a", "b", "inner")
                .forEach(segment -> client.delete(path(segment)).expect(403));
        assertThat(client.head(path("a")).header("X-Object-Meta-Kept")).isEqualTo("yes");
        assertThat(client.get(path("whole")).bytes()).hasSize(2 * SMALL.length);
        assertThat(client.get(container + "?format=json&prefix=whole")
                        .json()
                        .path(0)
                        .path("bytes")
                        .asInt())
                .isEqualTo(2 * SMALL.length);

        skipDays(2);
        process();
        assertThat(client.get(container).text()).isEqualTo("a\nb\ninner\n");
    }

    @Test
    void aGuestCannotMakeSegmentsUndeletableThatItMayOnlyRead() {
        String segments = client.newContainer("rep3");
        client.put(segments + "/a", SMALL).expect(201);
        client.post(segments, "X-Container-Read", "test:tester3").expect(204);
        client.post(container, "X-Container-Write", "test:tester3").expect(204);
        client.login("test:tester3", "testing3")
                .put(path("m") + "?multipart-manifest=put", manifestOf(segments + "/a"), LIFEPOINT, FOR_EVER)
                .expect(403);
        client.login("test:tester", "testing").head(path("m")).expect(404);
        client.delete(segments + "/a").expect(204);
    }

    @Test
    void aGuestsManifestPassesADefaultOnOnlyToSegmentsUnderAsLongADefault() {
        String segments = client.newContainer("rep3");
        for (String each : List.of(container, segments)) {
            client.post(each, "X-Container-Read", "test:tester3", "X-Container-Write", "test:tester3")
                    .expect(204);
        }
        client.put(segments + "/a", SMALL).expect(201);
        client.put(path("b"), SMALL).expect(201);
        client.post(container, DEFAULT, "[+5d] reps=3, deletable=no").expect(204);

        client.login("test:tester3", "testing3");
        client.put(path("m") + "?multipart-manifest=put", manifestOf(segments + "/a"))
                .expect(403);
        client.put(path("m") + "?multipart-manifest=put", manifestOf(path("b"))).expect(201);

        client.delete(segments + "/a").expect(204);
        client.delete(path("b")).expect(403);
    }

    @Test
    void aManifestWithOneProtectedSegmentLosesNone() {
        client.put(path("a"), SMALL).expect(201);
        put("b", SMALL, FOR_EVER).expect(201);
        client.put(path("m") + "?multipart-manifest=put", manifestOf(path("a"), path("b")))
                .expect(201);

        client.delete(path("m") + "?multipart-manifest=delete").expect(403);

        assertThat(client.get(path("m")).expect(200).bytes()).hasSize(2 * SMALL.length);
    }

    @Test
    void whatOnlyNamesOtherObjectsIsRefusedProtection() {
        client.put(path("a"), SMALL).expect(201);
        String[] dynamic = {"X-Object-Manifest", path("a"), LIFEPOINT, FOR_EVER};
        client.put(path("dlo"), new byte[0], dynamic).expect(400);
        client.put(path("link"), new byte[0], "X-Symlink-Target", path("a"), LIFEPOINT, FOR_EVER)
                .expect(400);
        client.put(path("dlo"), new byte[0], "X-Object-Manifest", path("a")).expect(201);
        client.put(path("link"), new byte[0], "X-Symlink-Target", path("a")).expect(201);

        client.post(path("dlo"), dynamic).expect(400);
        client.post(path("dlo"), LIFEPOINT, FOR_EVER).expect(400);
        client.post(path("link"), LIFEPOINT, FOR_EVER).expect(400);
        put("outer?multipart-manifest=put", manifestOf(path("dlo")), FOR_EVER).expect(400);
        client.post(container, DEFAULT, FOR_EVER).expect(204);
        client.put(path("dlo"), new byte[0], "X-Object-Manifest", path("a")).expect(400);

        assertHolds("dlo", SMALL);
        List.of("dlo", "link", "a").forEach(name -> client.delete(path(name)).expect(204));
    }

    @Test
    void aSharedSegmentIsProtectedWheneverOneOfItsManifestsIs() {
        client.put(path("a"), SMALL).expect(201);
        put("late?multipart-manifest=put", manifestOf(path("a")), in(3) + "reps=3, " + FOR_EVER)
                .expect(201);
        put("early?multipart-manifest=put", manifestOf(path("a")), in(2) + "reps=3, deletable=no")
                .expect(201);
        client.delete(path("a")).expect(403);
        skipDays(3);
        client.delete(path("a")).expect(403);
        assertHolds("late", SMALL);
    }

    @Test
    void aSegmentKeepsItsLayoutAndGoesWhenItsManifestsProtectionIsOver() throws IOException {
        put("a", SMALL, in(1) + "reps=4, deletable=no, [] delete").expect(201);
        client.put(path("b"), SMALL, LIFEPOINT, "[] reps=5", "X-Delete-After", "3600")
                .expect(201);
        put("whole?multipart-manifest=put", manifestOf(path("a"), path("b")), in(3) + "reps=2, deletable=no, [] delete")
                .expect(201);
        process();
        assertThat(copies()).isEqualTo(Map.of(1002, 2, 1004, 4, 1005, 5));
        skipDays(2);
        process();
        assertThat(client.get(path("whole")).expect(200).bytes()).hasSize(2 * SMALL.length);
        skipDays(1);
        process();
        List.of("a", "b", "whole").forEach(name -> client.head(path(name)).expect(404));
    }

    @Test
    void protectionReachesVersionedSegmentsAndTheTargetsOfVersionedLinks() {
        String versioned = client.newContainer("rep3");
        client.post(versioned, "X-Versions-Enabled", "true").expect(204);
        client.put(path("target"), SMALL, "X-Object-Meta-Of", "target").expect(201);
        client.put(versioned + "/link", new byte[0], "X-Symlink-Target", path("target"))
                .expect(201);
        String id = client.put(versioned + "/a", SMALL, "X-Object-Meta-Of", "a")
                .expect(201)
                .header("X-Object-Version-Id");
        put("whole?multipart-manifest=put", manifestOf(versioned + "/link", versioned + "/a"), FOR_EVER)
                .expect(201);

        List.of(path("target"), versioned + "/link", versioned + "/a?version-id=" + id)
                .forEach(part -> client.delete(part).expect(403));
        assertThat(client.head(versioned + "/link").header("X-Object-Meta-Of")).isEqualTo("target");
        assertThat(client.head(versioned + "/a").header("X-Object-Meta-Of")).isEqualTo("a");
    }

    @Test
    void aManifestIsRefusedIfASegmentsLifepointsHaveNoRoomForItsProtection() {
        String many = IntStream.range(1, 190)
                .mapToObj(day -> in(day) + "reps=" + (2 + day % 2))
                .collect(Collectors.joining(", "));
        put("a", SMALL, many).expect(201);
        put("whole?multipart-manifest=put", manifestOf(path("a")), FOR_EVER).expect(400);
        client.head(path("whole")).expect(404);
    }

    @Test
    void aStaticManifestStaysOneThoughAPostNamesAPrefix() {
        client.put(path("a"), SMALL).expect(201);
        client.put(path("whole") + "?multipart-manifest=put", manifestOf(path("a")))
                .expect(201);
        client.post(path("whole"), "X-Object-Manifest", path("none"), LIFEPOINT, FOR_EVER)
                .expect(202);
        client.delete(path("a")).expect(403);
        assertHolds("whole", SMALL);
    }
}
