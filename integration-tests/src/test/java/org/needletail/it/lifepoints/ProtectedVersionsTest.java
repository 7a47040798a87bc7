package org.needletail.it.lifepoints;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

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
                .expect(403);
        skipDays(1);
        client.delete(path("o")).expect(204);
    }

    @Test
    void aDynamicManifestsProtectionCanBeExtendedButItsPrefixNotChanged() {
        client.post(container, "X-Versions-Enabled", "true").expect(204);
        client.put(path("part"), SMALL).expect(201);
        client.put(path("o"), new byte[0], "X-Object-Manifest", path("part"), LIFEPOINT, in(1) + "deletable=no")
                .expect(201);
        client.post(path("o"), "X-Object-Manifest", path("part"), LIFEPOINT, FOR_EVER)
                .expect(202);
        skipDays(2);
        client.post(path("o"), "X-Object-Manifest", path("other")).expect(403);
        client.delete(path("o")).expect(403);
        assertHolds("o", SMALL);
    }
}
