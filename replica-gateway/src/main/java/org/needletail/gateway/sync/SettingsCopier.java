package org.needletail.gateway.sync;

import java.io.IOException;
import java.time.InstantSource;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.gateway.catalogue.CatalogueWriter;
import org.needletail.gateway.catalogue.Index;
import org.needletail.gateway.messages.Change;
import org.needletail.gateway.messages.Header;
import org.needletail.gateway.messages.Settings;
import org.needletail.gateway.site.ClusterAccess;
import org.needletail.gateway.site.CopiedHeaders;
import org.needletail.gateway.site.References;
import org.needletail.gateway.site.SettingsState;

/** Copies the settings of containers and of their accounts, each once in a pass. */
final class SettingsCopier {
    private final ClusterAccess site;
    private final Index index;
    private final CatalogueWriter catalogues;
    private final InstantSource clock;
    private final Map<String, SettingsState> answers = new ConcurrentHashMap<>();
    private final Set<String> copied = new HashSet<>();

    SettingsCopier(ClusterAccess site, Index index, CatalogueWriter catalogues, InstantSource clock) {
        this.site = site;
        this.index = index;
        this.catalogues = catalogues;
        this.clock = clock;
    }

    /** As it was when this pass first asked. */
    SettingsState current(String path) throws IOException {
        SettingsState answer = answers.get(path);
        if (answer == null) {
            answer = site.settings(path);
            answers.put(path, answer);
        }
        return answer;
    }

    /** With those of the containers for its versions, without which it takes no write. False if it does not exist. */
    boolean copy(String container) throws IOException {
        SettingsState answer = current(container);
        if (answer.exists()) {
            record(ClusterAccess.accountOf(container));
            record(container);
            for (String versions : References.versionsOf(container, answer.settings())) {
                record(versions);
            }
        }
        return answer.exists();
    }

    private void record(String path) throws IOException {
        if (!current(path).exists() || !copied.add(path)) {
            return;
        }
        Settings known = index.settings(path).orElse(null);
        Settings next = next(path, known, current(path), Timestamp.of(clock.instant()));
        if (known == null || !next.equals(known)) {
            catalogues.add(Change.newBuilder().setSettings(next));
        }
    }

    /**
     * A container that was made anew, with no delete in between, belongs to a cluster that lost the old one. Until it is
     * restored or has all the old settings again, their absence says nothing, and they stay in the copy.
     */
    static Settings next(String path, @Nullable Settings known, SettingsState answer, Timestamp now) {
        Metadata present = answer.settings();
        Settings seen = Settings.newBuilder()
                .setPath(path)
                .setSeenAt(now.internal())
                .addAllHeaders(CopiedHeaders.pack(present))
                .build();
        if (known == null) {
            return seen;
        }
        if (!answer.mayHaveLost(known) || answer.wasDeletedSince(known)) {
            return known.getHeadersList().equals(seen.getHeadersList()) ? known : seen;
        }
        // Replicas differ a little in when they were made.
        Timestamp madeAt = answer.createdAt();
        Optional<Timestamp> seenBefore =
                Timestamp.tryParse(known.getRemadeSeenAt()).filter(first -> !madeAt.isAfter(first));
        Metadata lost = CopiedHeaders.unpack(known.getHeadersList());
        if (seenBefore.isPresent()) {
            // What the new one has had, and lacks now, was removed.
            lost.removeIf(CopiedHeaders.unpack(known.getRemadeWithList())::has);
        }
        List<Header> merged = CopiedHeaders.pack(lost.setAll(present));
        return merged.equals(seen.getHeadersList())
                ? seen
                : Settings.newBuilder()
                        .setPath(path)
                        .setSeenAt(known.getSeenAt())
                        .addAllHeaders(merged)
                        .setRemadeSeenAt(seenBefore.orElse(now).internal())
                        .addAllRemadeWith(seen.getHeadersList())
                        .build();
    }

    /** A container's delete says nothing of objects that the cluster has never had, so it waits for theirs. */
    void dropIfDeleted(String container, LossDetector absences) throws IOException {
        if (current(container).exists()) {
            absences.containerExists(container);
        }
        Settings known = index.settings(container).orElse(null);
        if (current(container).exists()
                || known == null
                || index.objects(container, "").next() != null) {
            return;
        }
        SettingsState stored = site.storedSettings(container);
        if (!stored.exists() && (stored.wasDeletedSince(known) || absences.wasDeleted(known))) {
            catalogues.add(Change.newBuilder().setDeletedContainer(container));
        }
    }
}
