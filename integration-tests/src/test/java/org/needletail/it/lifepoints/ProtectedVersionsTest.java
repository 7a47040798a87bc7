package org.needletail.it.lifepoints;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.common.Json;
import org.needletail.common.Md5;

@Tag("slow")
class ProtectedVersionsTest extends LifepointFixture {
    @Test
    void aProtectedVersionCannotBeRemovedOrHidden() throws IOException {
        client.post(container, "X-Versions-Enabled", "true").expect(204);
        String id = put("o", SMALL, in(5) + "reps=2, deletable=no, [] delete")
                .expect(201)
                .header("X-Object-Version-Id");
        client.delete(path("o") + "?version-id=" + id).expect(403);
        client.delete(path("o")).expect(403);
        client.put(path("o"), LARGE).expect(403);
        assertThat(client.get(container + "?versions&format=json").json()).hasSize(1);
        assertHolds("o", SMALL);

        skipDays(5);
        process();
        assertThat(client.get(container + "?versions&format=json").json()).isEmpty();
        assertThat(dataFiles()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"X-Versions-Location", "X-History-Location"})
    void aRefusedWriteLeavesTheArchiveAsItWas(String mode) {
        String archive = client.newContainer("rep3");
        client.post(container, mode, archive).expect(204);
        client.put(path("o"), LARGE).expect(201);
        put("o", SMALL, FOR_EVER).expect(201);
        client.delete(path("o")).expect(403);
        client.put(path("o"), LARGE).expect(403);
        assertThat(client.get(archive + "?format=json").json()).hasSize(1);
        assertHolds("o", SMALL);
    }

    @Test
    void aDeleteThatCannotTakeTheArchivedCopyLeavesTheObject() {
        String archive = client.newContainer("rep3");
        client.post(container, "X-Versions-Location", archive).expect(204);
        client.put(path("o"), LARGE).expect(201);
        client.put(path("o"), SMALL).expect(201);
        client.post(archive + "/" + client.get(archive).text().strip(), LIFEPOINT, FOR_EVER)
                .expect(202);
        client.delete(path("o")).expect(403);
        assertHolds("o", SMALL);
    }

    @Test
    void anArchivedCopysAllowHeaderDoesNotKeepANewerObjectFromBeingDeleted() {
        client.post(container, "X-Versions-Location", client.newContainer("rep3"))
                .expect(204);
        client.put(path("o"), SMALL, "Allow", "GET").expect(201);
        client.put(path("o"), LARGE).expect(201);
        client.delete(path("o")).expect(204);
        assertHolds("o", SMALL);
        client.delete(path("o")).expect(405);
    }

    @Test
    void aRestoreRefusesLifepointsThatItWouldNotApply() {
        client.post(container, "X-Versions-Enabled", "true").expect(204);
        String id = client.put(path("o"), LARGE).expect(201).header("X-Object-Version-Id");
        client.put(path("o"), SMALL).expect(201);
        put("o?version-id=" + id, new byte[0], FOR_EVER).expect(400);
        assertHolds("o", SMALL);
        client.put(path("o") + "?version-id=" + id, new byte[0]).expect(201);
        client.post(path("o"), LIFEPOINT, FOR_EVER).expect(202);
        client.delete(path("o") + "?version-id=" + id).expect(403);
    }

    @Test
    void aPutThatFailsItsConditionLeavesNoProtectedVersion() {
        client.post(container, "X-Versions-Enabled", "true").expect(204);
        client.put(path("o"), SMALL, "If-None-Match", "*").expect(201);
        client.put(path("o"), LARGE, "If-None-Match", "*", LIFEPOINT, FOR_EVER).expect(412);
        assertThat(client.get(container + "?versions&format=json").json()).hasSize(1);
    }

    @Test
    void aPostThatIsRefusedProtectsNothing() {
        client.post(container, "X-Versions-Enabled", "true").expect(204);
        put("o", SMALL, in(1) + "deletable=no").expect(201);
        client.post(path("o"), "X-Object-Manifest", path("other"), LIFEPOINT, FOR_EVER)
                .expect(400);
        skipDays(1);
        client.delete(path("o")).expect(204);
    }

    @Test
    void aGuestErasesNoVersion() {
        client.post(container, "X-Container-Write", "test:tester3").expect(204);
        client.put(path("older"), SMALL).expect(201);
        client.post(container, "X-Versions-Enabled", "true").expect(204);
        client.put(path("o"), SMALL).expect(201);
        String history = client.newContainer("rep3");
        client.post(history, "X-Container-Write", "test:tester3", "X-History-Location", client.newContainer("rep3"))
                .expect(204);
        client.put(history + "/o", SMALL).expect(201);

        client.login("test:tester3", "testing3");
        for (String object : List.of(path("o"), path("older"), history + "/o")) {
            client.post(object, LIFEPOINT, "[] delete").expect(403);
            client.put(object, LARGE, LIFEPOINT, "[+1d] reps=3, [] delete").expect(403);
            client.post(object, LIFEPOINT, "[] reps=4").expect(202);
        }
        client.post(path("older"), "X-Delete-After", "60").expect(403);
        client.post(history + "/o", "X-Delete-After", "60").expect(403);
        client.delete(path("older") + "?version-id=null").expect(403);

        client.login("test:tester", "testing")
                .post(path("o"), LIFEPOINT, "[] delete")
                .expect(202);
        process();
        client.get(path("o")).expect(404);
        assertHolds("older", SMALL);
    }

    @Test
    void anArchivesDefaultReachesItsCopiesAndTheirSegments() {
        String archive = client.newContainer("rep3");
        client.post(archive, DEFAULT, "[+5d] reps=3, deletable=no, [] delete").expect(204);
        client.post(container, "X-History-Location", archive).expect(204);
        client.put(path("part"), SMALL).expect(201);
        client.put(path("o") + "?multipart-manifest=put", Json.write(List.of(Map.of("path", path("part")))))
                .expect(201);
        // The first try leaves a protected copy, which must not stand in the way of the second.
        client.put(path("o"), LARGE, "Etag", Md5.OF_NOTHING).expect(422);
        client.put(path("o"), LARGE).expect(201);

        String copy = archive + "/" + client.get(archive).text().strip();
        client.delete(copy).expect(403);
        client.delete(path("part")).expect(403);
        assertThat(client.get(copy).bytes()).isEqualTo(SMALL);
        skipDays(5);
        process();
        client.head(copy).expect(404);
        assertHolds("o", LARGE);
    }

    @Test
    void aCopyThatLeavesItsArchiveLeavesTheArchivesDefaultBehind() {
        String archive = client.newContainer("rep3");
        client.post(archive, DEFAULT, "[+5d] reps=2, [] delete").expect(204);
        client.post(container, "X-Versions-Location", archive).expect(204);
        client.put(path("o"), SMALL).expect(201);
        client.put(path("o"), LARGE).expect(201);
        String copy = archive + "/" + client.get(archive).text().strip();
        assertThat(client.head(copy).header(LIFEPOINT)).endsWith("[] delete");

        client.call("COPY", copy, null, "Destination", path("saved")).expect(201);
        client.delete(path("o")).expect(204);
        skipDays(5);
        process();
        assertHolds("o", SMALL);
        assertHolds("saved", SMALL);
    }
}
