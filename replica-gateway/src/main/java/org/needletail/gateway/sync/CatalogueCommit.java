package org.needletail.gateway.sync;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.List;
import org.needletail.common.Timestamp;
import org.needletail.gateway.catalogue.CatalogueWriter;
import org.needletail.gateway.catalogue.Index;
import org.needletail.gateway.catalogue.Staging;
import org.needletail.gateway.client.GatewayException;
import org.needletail.gateway.messages.Change;
import org.needletail.gateway.messages.StoredObject;
import org.needletail.gateway.site.Cursor;

/** Ends a pass: each group of staged changes enters the copy in one catalogue, or is left for the next pass to find. */
record CatalogueCommit(
        Staging staging,
        Cursor.Visitor<Staging.Entry> check,
        Index index,
        CatalogueWriter catalogues,
        PassResults findings,
        Timestamp passStart) {
    /** A catalogue is one chunk. */
    private static final int MAX_GROUP_BYTES = 8 << 20;

    void run() throws IOException {
        for (Staging.Group group = staging.nextGroup(); group != null; group = staging.nextGroup()) {
            if (!mayEnter(group)) {
                continue;
            }
            if (group.bytes() <= MAX_GROUP_BYTES) {
                enterAtOnce(group);
            } else {
                enterInSteps(group);
            }
        }
        catalogues.flush();
    }

    private boolean mayEnter(Staging.Group group) throws IOException {
        try {
            group.entries().forEach(check);
            return true;
        } catch (GatewayException | InterruptedIOException e) {
            throw e;
        } catch (IOException e) {
            // The copy is behind only if it lacks a delete, or something from before this pass.
            if (group.entries()
                    .anyMatch(entry -> entry.state() == Staging.State.DELETED
                            || (entry.state() == Staging.State.STORED
                                    && passStart.isAfter(
                                            Timestamp.parse(entry.object().getChangedAt()))))) {
                group.entries().forEach(entry -> {
                    if (entry.isOwner()) {
                        findings.fail(entry.path(), "its changes and its parts' wait, since " + e.getMessage());
                    }
                });
            }
            return false;
        }
    }

    private void enterAtOnce(Staging.Group group) throws IOException {
        List<Change> changes = new ArrayList<>();
        group.entries().forEach(entry -> changes.addAll(changeOf(entry)));
        catalogues.addTogether(changes);
    }

    /**
     * For a group that no catalogue can hold, in an order in which no owner is ever seen with the wrong parts. If parts are
     * stored, the owners have to leave the copy meanwhile.
     */
    private void enterInSteps(Staging.Group group) throws IOException {
        List<Change> owners = new ArrayList<>();
        boolean storesParts =
                group.entries().anyMatch(entry -> !entry.isOwner() && entry.state() == Staging.State.STORED);
        group.entries().forEach(entry -> {
            if (!entry.isOwner()) {
                return;
            }
            owners.addAll(changeOf(entry));
            if (storesParts) {
                StoredObject name = Staging.nameOf(
                        entry.object().getContainer(), entry.object().getName());
                if (entry.state() == Staging.State.UNCHANGED) {
                    owners.add(Change.newBuilder()
                            .setStored(index.object(name.getContainer(), name.getName())
                                    .orElseThrow())
                            .build());
                }
                catalogues.add(Change.newBuilder().setDeleted(name));
            }
        });
        if (storesParts) {
            enterParts(group);
        }
        for (Change owner : owners) {
            catalogues.addTogether(List.of(owner));
        }
        if (!storesParts) {
            enterParts(group);
        }
    }

    private void enterParts(Staging.Group group) throws IOException {
        group.entries().forEach(entry -> {
            if (!entry.isOwner()) {
                catalogues.addTogether(changeOf(entry));
            }
        });
    }

    /** One or none. */
    private List<Change> changeOf(Staging.Entry entry) {
        return switch (entry.state()) {
            case STORED -> {
                findings.copied();
                yield List.of(Change.newBuilder().setStored(entry.object()).build());
            }
            case DELETED ->
                List.of(Change.newBuilder().setDeleted(entry.object()).build());
            case UNCHANGED, FAILED -> List.of();
        };
    }
}
