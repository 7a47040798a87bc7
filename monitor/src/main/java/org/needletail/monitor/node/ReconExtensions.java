package org.needletail.monitor.node;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Json;
import org.needletail.common.Text;
import org.needletail.diskfile.Partition;
import org.needletail.monitor.JsonDocuments;
import org.needletail.monitor.audit.AuditFiles;
import org.needletail.monitor.audit.ListingAuditor;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DiskUnavailableException;
import org.needletail.node.disk.Disks;
import org.needletail.object.store.ObjectStore;
import org.needletail.transport.HttpError;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/**
 * Needletail's own routes below {@code /recon/needletail/}, by which {@code status} looks closer.
 *
 * @param kind as in {@link DeviceMonitor}
 */
public record ReconExtensions(
        Disks disks,
        String kind,
        @Nullable ObjectStore objects,
        @Nullable ListingAuditor auditor,
        Heartbeats heartbeats) {
    /** Has a container or account server check what it can in a moment. */
    public static final String SPOT_CHECK = NodeReport.ROUTE + "/spot-check";

    /** The lost objects on record on a {@code device}, {@code after} a key. */
    public static final String LOST = NodeReport.ROUTE + "/lost";

    /** For a {@code device}, {@code folder} and {@code partition}: by suffix, the hash that all primaries should share. */
    public static final String SUFFIXES = NodeReport.ROUTE + "/suffixes";

    /** For the same, and some {@code suffixes}: by object, the names of its files. */
    public static final String FILES = NodeReport.ROUTE + "/files";

    private static final int PAGE = 500;
    private static final int MAX_BEAT = 64 << 10;

    /** Empty for any other route. */
    Optional<Response> answer(String route, Request request) throws IOException {
        Query query = request.query();
        try {
            return Optional.ofNullable(
                    switch (request.method() + " " + route) {
                        case "POST " + Heartbeats.ROUTE -> {
                            heartbeats.add(beatIn(request));
                            yield Response.of(204);
                        }
                        case "POST " + SPOT_CHECK -> {
                            if (auditor != null) {
                                auditor.spotCheck();
                            }
                            yield Response.of(204);
                        }
                        case "GET " + LOST ->
                            onDisk(query, disk -> new AuditFiles(disk, kind).after(query.get("after", ""), PAGE));
                        case "GET " + SUFFIXES -> onDisk(query, disk -> suffixes(partition(disk, query)));
                        case "GET " + FILES -> onDisk(query, disk -> files(partition(disk, query), query));
                        default -> null;
                    });
        } catch (DiskUnavailableException e) {
            return Optional.of(Response.text(507, String.valueOf(e.getMessage())));
        }
    }

    private static Heartbeats.Beat beatIn(Request request) throws IOException {
        JsonNode beat = Json.read(request.body().readAll(MAX_BEAT))
                .filter(tree -> Stream.of("name", "time", "files", "unloaded", "offsite")
                        .allMatch(tree::hasNonNull))
                .orElseThrow(() -> new HttpError(400, "Send a proxy's heartbeat, as JSON."));
        return JsonDocuments.read(beat, Heartbeats.Beat.class);
    }

    private interface Question {
        Object ask(Disk disk) throws IOException;
    }

    private Response onDisk(Query query, Question question) throws IOException {
        String device = query.get("device", "");
        if (!Disks.isDeviceName(device)) {
            throw new HttpError(400, "Name a device.");
        }
        Disk disk = disks.get(device);
        return JsonDocuments.response(disk.call(() -> question.ask(disk)));
    }

    private Partition partition(Disk disk, Query query) {
        String index = checked(query, "folder", "objects(-\\d{1,9})?").replaceFirst("objects-?", "0");
        int number = Integer.parseInt(checked(query, "partition", "\\d{1,9}"));
        if (objects == null) {
            throw new HttpError(404, "This server holds no objects.");
        }
        return objects.partition(
                disk,
                objects.cluster()
                        .policies()
                        .byIndex(Integer.parseInt(index))
                        .orElseThrow(() -> new HttpError(404, "This server has no such policy.")),
                number);
    }

    private static String checked(Query query, String name, String form) {
        String value = query.get(name, "");
        if (!value.matches(form)) {
            throw new HttpError(400, "The parameter " + name + " must match " + form);
        }
        return value;
    }

    private static Map<String, String> suffixes(Partition partition) throws IOException {
        Map<String, String> hashes = new TreeMap<>();
        partition
                .savedHashes()
                .orElseThrow(() -> new HttpError(404, "The partition has not been hashed."))
                .bySuffix()
                .forEach((suffix, hash) -> hashes.put(suffix, Objects.toString(hash.shared(), "")));
        return hashes;
    }

    private static Map<String, List<String>> files(Partition partition, Query query) throws IOException {
        Map<String, List<String>> files = new TreeMap<>();
        for (String suffix : Text.splitCommas(checked(query, "suffixes", "[0-9a-f]{3}(,[0-9a-f]{3}){0,63}"))) {
            files.putAll(partition.fileNamesIn(suffix));
        }
        return files;
    }
}
