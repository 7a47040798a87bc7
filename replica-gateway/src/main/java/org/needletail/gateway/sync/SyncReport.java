package org.needletail.gateway.sync;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Json;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.gateway.client.GatewayReader;
import org.needletail.node.disk.DurableFiles;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The report of one pass, as the file {@code status.json}. */
final class SyncReport {
    static final String FILE = "status.json";

    private static final Logger LOG = LoggerFactory.getLogger(SyncReport.class);
    private static final String SYNCED_UNTIL = "synced_until";
    private static final String RESENT = "resent_chunks";
    private static final String LAG = "lag_seconds";
    private static final String UNPROTECTED_COUNT = "unprotected_count";

    private final Path folder;
    private final Path file;
    private final InstantSource clock;
    private final long startedAt;
    private final JsonNode previous;
    private final ObjectNode report = JsonNodeFactory.instance.objectNode();
    private final List<String> complaints = new ArrayList<>();

    SyncReport(Path folder, InstantSource clock) throws IOException {
        this.folder = folder;
        this.clock = clock;
        startedAt = clock.instant().getEpochSecond();
        file = folder.resolve(FILE);
        previous = Json.read(Files.exists(file) ? Files.readAllBytes(file) : new byte[0])
                .orElse(report.missingNode());
    }

    /** Takes back what the last report says of this copy, at once: the pass may be long, or never end. */
    void reportLoss(GatewayReader gateway) throws IOException {
        if (previous.path("gateways").path(gateway.name()) instanceof ObjectNode entry) {
            entry.putNull(SYNCED_UNTIL)
                    .putNull(LAG)
                    .put("error", "its storage has lost the copy, or part of it, which is being sent again");
            save(previous);
        }
    }

    /** The start of the last complete pass; zero if none is known. */
    Timestamp syncedUntil(GatewayReader gateway) {
        return Timestamp.of(Instant.ofEpochSecond(previous.path("gateways")
                .path(gateway.name())
                .path(SYNCED_UNTIL)
                .asLong()));
    }

    /** Only a pass that looked at everything, and failed at nothing, proves that the copy is as new as its start. */
    void add(GatewayReader gateway, PassResults findings, boolean surveyed) {
        JsonNode before = previous.path("gateways").path(gateway.name());
        boolean sameCopy = before.path("key").asText().equals(gateway.key().fingerprint());
        ObjectNode entry = report.withObjectProperty("gateways").putObject(gateway.name());
        entry.put("key", gateway.key().fingerprint()).putNull(SYNCED_UNTIL);
        if (surveyed && findings.isComplete()) {
            entry.put(SYNCED_UNTIL, startedAt);
        } else if (sameCopy && before.path(SYNCED_UNTIL).isNumber()) {
            entry.put(SYNCED_UNTIL, before.path(SYNCED_UNTIL).asLong());
        }
        findings.describe(entry);
        entry.put(RESENT, (sameCopy ? before.path(RESENT).asLong() : 0) + findings.resentChunks());
        include(findings, gateway.name());
    }

    private void include(PassResults findings, @Nullable String gateway) {
        report.put(UNPROTECTED_COUNT, report.path(UNPROTECTED_COUNT).asLong() + findings.unprotectedCount());
        var listed = report.withArrayProperty("unprotected");
        findings.reasonsByPath().forEach((path, reason) -> {
            if (listed.size() < PassResults.MAX_LISTED) {
                listed.addObject().put("path", path).put("gateway", gateway).put("reason", reason);
            }
        });
        if (!findings.isComplete()) {
            complaints.add(findings.complaint());
        }
    }

    /** Throws, once the file is written, if the pass was not complete. */
    void write(PassResults survey) throws IOException {
        include(survey, null);
        long now = clock.instant().getEpochSecond();
        report.put("written_at", now);
        for (JsonNode gateway : report.path("gateways")) {
            JsonNode until = gateway.path(SYNCED_UNTIL);
            ((ObjectNode) gateway).put(LAG, until.isNumber() ? Long.valueOf(now - until.asLong()) : null);
        }
        save(report);
        long unprotected = report.path(UNPROTECTED_COUNT).asLong();
        if (unprotected > 0 && unprotected != previous.path(UNPROTECTED_COUNT).asLong()) {
            LOG.warn("{} objects or containers are unprotected; {} lists them", unprotected, file);
        }
        if (!complaints.isEmpty()) {
            throw new IOException("the off-site copy is behind: " + String.join("; ", complaints) + "; see " + file);
        }
    }

    private void save(JsonNode content) throws IOException {
        DurableFiles.write(folder, folder, file, Text.encode(content.toPrettyString() + "\n"));
    }
}
