package org.needletail.monitor.locate;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Gatherers;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.ListingReader;
import org.needletail.cluster.ObjectHeaders;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Pointer;
import org.needletail.cluster.download.ObjectReader;
import org.needletail.common.Json;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.Urls;
import org.needletail.common.conf.Policy;
import org.needletail.monitor.Words;
import org.needletail.transport.Headers;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Checks what an object needs beside itself: a large object's segments, or a symlink's target. For one look. */
final class Parts {
    private static final int MAX_PARTS = 10_000;
    private static final int MAX_DOCUMENT = 64 << 20;
    private static final int AT_ONCE = 16;

    private final Surveyor surveyor;
    private final Cluster cluster;
    private final Instant now;
    private final Map<String, Survey> containers = new ConcurrentHashMap<>();

    /** {@code etag} is empty if any will do. */
    private record Part(ObjectName name, String etag) {}

    /**
     * How the parts stand.
     *
     * @param readable null if that is not known
     * @param remark empty if all is well
     */
    record Outcome(@Nullable Boolean readable, String remark) {
        static final Outcome WHOLE = new Outcome(true, "");
    }

    private record Look(Outcome outcome, List<Part> further) {}

    Parts(Surveyor surveyor, Instant now) {
        this.surveyor = surveyor;
        this.now = now;
        cluster = surveyor.cluster();
    }

    Outcome of(Policy policy, ObjectName name, Headers metadata) {
        Look first = lookInto(policy, new Part(name, ""), metadata);
        Outcome outcome = first.outcome;
        Set<Part> seen = new HashSet<>();
        for (List<Part> level = first.further; !level.isEmpty(); ) {
            List<Part> fresh = level.stream()
                    .filter(part -> !seen.contains(part))
                    .distinct()
                    .toList();
            List<Part> taken = fresh.stream().limit(MAX_PARTS - seen.size()).toList();
            seen.addAll(taken);
            if (taken.size() < fresh.size()) {
                outcome = new Outcome(null, "only " + Words.number(MAX_PARTS) + " of its segments were checked");
            }
            level = new ArrayList<>();
            for (Look look : taken.stream()
                    .gather(Gatherers.mapConcurrent(AT_ONCE, this::look))
                    .toList()) {
                if (Boolean.FALSE.equals(look.outcome.readable)) {
                    return look.outcome;
                }
                outcome = look.outcome.readable == null ? look.outcome : outcome;
                level.addAll(look.further);
            }
        }
        return outcome;
    }

    private Look look(Part part) {
        Survey container = containers.computeIfAbsent(
                part.name.containerPath(),
                _ -> surveyor.listing(cluster.placeContainer(part.name.account(), part.name.container())));
        Policy policy = surveyor.policyIn(container).orElse(null);
        if (policy == null) {
            return container.newest().exists() || container.condition(Timestamp.ZERO) == Condition.UNKNOWN
                    ? unknown(part)
                    : broken(part, "is missing");
        }
        Surveyor.Verdict verdict = surveyor.check(policy, part.name, Timestamp.ZERO, now);
        return switch (verdict.condition()) {
            case READABLE -> lookInto(policy, part, verdict.metadata());
            case GONE, MISSING -> broken(part, "is missing");
            case UNREADABLE -> broken(part, "has too few fragments");
            case UNKNOWN -> unknown(part);
        };
    }

    private Look lookInto(Policy policy, Part part, Headers metadata) {
        String account = part.name.account();
        String link = metadata.get(ObjectHeaders.SYMLINK_TARGET);
        String prefix = metadata.get(ObjectHeaders.DYNAMIC_LARGE_OBJECT);
        try {
            if (link != null) {
                String owner = metadata.get(ObjectHeaders.SYMLINK_TARGET + "-Account", Urls.quote(account));
                return new Look(Outcome.WHOLE, List.of(part(Urls.unquote(owner), Urls.unquote(link), part.etag)));
            }
            if (metadata.isTrue(ObjectHeaders.STATIC_LARGE_OBJECT)) {
                return part.etag.isEmpty() || part.etag.equals(metadata.get(ObjectHeaders.LARGE_OBJECT_ETAG, part.etag))
                        ? new Look(Outcome.WHOLE, inManifest(policy, part.name))
                        : broken(part, "has been replaced");
            }
            if (prefix != null) {
                return new Look(Outcome.WHOLE, underPrefix(account, Urls.unquote(prefix)));
            }
        } catch (IOException unreadable) {
            return unknown(part);
        }
        return part.etag.isEmpty()
                        || ObjectHeaders.isEncrypted(metadata)
                        || part.etag.equals(Pointer.objectEtag(metadata))
                ? new Look(Outcome.WHOLE, List.of())
                : broken(part, "has been replaced");
    }

    private List<Part> inManifest(Policy policy, ObjectName name) throws IOException {
        List<Part> parts = new ArrayList<>();
        for (JsonNode entry :
                json(new ObjectReader(cluster, surveyor.nodes()).read(policy, name, Request.of("GET", name.path())))) {
            if (!entry.has("data")) {
                parts.add(part(
                        name.account(),
                        entry.path("name").asText(),
                        entry.path("hash").asText()));
            }
        }
        return parts;
    }

    private List<Part> underPrefix(String account, String path) throws IOException {
        String[] names = path.split("/", 2);
        Placement listing = cluster.placeContainer(account, names[0]);
        List<Part> parts = new ArrayList<>();
        for (String marker = "";
                parts.size() <= MAX_PARTS;
                marker = parts.getLast().name.object()) {
            Query query = Query.NONE
                    .with("format", "json")
                    .with("prefix", names.length > 1 ? names[1] : "")
                    .with("marker", marker);
            JsonNode page = json(new ListingReader(surveyor.nodes())
                    .read(listing, Request.of("GET", listing.path()).withQuery(query)));
            if (page.isEmpty()) {
                break;
            }
            page.forEach(row -> parts.add(
                    new Part(new ObjectName(account, names[0], row.path("name").asText()), "")));
        }
        return parts;
    }

    private static JsonNode json(Response response) throws IOException {
        try (response) {
            return Json.read(response.body().readAll(MAX_DOCUMENT))
                    .filter(list -> response.isSuccess() && list.isArray())
                    .orElseThrow(() -> new IOException("no JSON list came with " + response.status()));
        }
    }

    private static Part part(String account, String path, String etag) throws IOException {
        return new Part(
                ObjectName.parse("/" + account + "/" + path.replaceFirst("^/+", ""))
                        .orElseThrow(() -> new IOException("no object can be named " + path)),
                etag);
    }

    private static Look broken(Part part, String how) {
        return new Look(new Outcome(false, "it needs " + part.name.path().substring(1) + ", which " + how), List.of());
    }

    private static Look unknown(Part part) {
        return new Look(new Outcome(null, part.name.path().substring(1) + " could not be checked in full"), List.of());
    }
}
