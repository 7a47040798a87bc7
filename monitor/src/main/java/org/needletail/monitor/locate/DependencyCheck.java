package org.needletail.monitor.locate;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.cluster.layer.ListQuery;
import org.needletail.cluster.layer.ListingEntry;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.ObjectLayer;
import org.needletail.cluster.layer.StoreException;
import org.needletail.common.Json;
import org.needletail.common.Metadata;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.Urls;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.lifepoints.layer.Layers;
import org.needletail.monitor.HumanUnits;
import org.needletail.node.tasks.TaskGroup;

/** Checks what an object needs beside itself: a large object's segments, or a symlink's target. For one look. */
final class DependencyCheck {
    private static final int MAX_PARTS = 10_000;
    private static final int MAX_DOCUMENT = 64 << 20;
    private static final int AT_ONCE = 16;

    private final ReplicaProber surveyor;
    private final Cluster cluster;
    private final Layers layers;
    private final Instant now;
    private final Map<String, ReplicaSurvey> containers = new ConcurrentHashMap<>();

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

    DependencyCheck(ReplicaProber surveyor, Layers layers, Instant now) {
        this.layers = layers;
        this.surveyor = surveyor;
        this.now = now;
        cluster = surveyor.cluster();
    }

    Outcome of(Policy policy, ObjectName name, ObjectInfo object) {
        Look first = lookInto(policy, new Part(name, ""), object);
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
                outcome = new Outcome(null, "only " + HumanUnits.number(MAX_PARTS) + " of its segments were checked");
            }
            level = new ArrayList<>();
            for (Look look : TaskGroup.map(taken, AT_ONCE, this::look)) {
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
        ReplicaSurvey container = containers.computeIfAbsent(
                part.name.containerPath(),
                _ -> surveyor.listing(cluster.placeContainer(part.name.account(), part.name.container())));
        Policy policy = surveyor.policyIn(container).orElse(null);
        if (policy == null) {
            return container.newest().exists() || container.condition(Timestamp.ZERO) == Readability.UNKNOWN
                    ? unknown(part)
                    : broken(part, "is missing");
        }
        ReplicaProber.Verdict verdict;
        try {
            verdict = surveyor.check(policy, part.name, Timestamp.ZERO, now);
        } catch (StoreException layoutNotKnownHere) {
            return unknown(part);
        }
        return switch (verdict.condition()) {
            case READABLE -> lookInto(policy, part, requireNonNull(verdict.object()));
            case GONE, MISSING -> broken(part, "is missing");
            case UNREADABLE -> broken(part, "has too few fragments");
            case UNKNOWN -> unknown(part);
        };
    }

    private Look lookInto(Policy policy, Part part, ObjectInfo object) {
        Metadata metadata = object.metadata();
        String account = part.name.account();
        String link = metadata.get(MetadataKeys.SYMLINK_TARGET);
        String prefix = metadata.get(MetadataKeys.DYNAMIC_LARGE_OBJECT);
        try {
            if (link != null) {
                String owner = metadata.get(MetadataKeys.SYMLINK_TARGET + "-Account", Urls.quote(account));
                return new Look(Outcome.WHOLE, List.of(part(Urls.unquote(owner), Urls.unquote(link), part.etag)));
            }
            if (metadata.isTrue(MetadataKeys.STATIC_LARGE_OBJECT)) {
                return part.etag.isEmpty() || part.etag.equals(metadata.get(MetadataKeys.LARGE_OBJECT_ETAG, part.etag))
                        ? new Look(Outcome.WHOLE, inManifest(policy, part.name))
                        : broken(part, "has been replaced");
            }
            if (prefix != null) {
                return new Look(Outcome.WHOLE, underPrefix(account, Urls.unquote(prefix)));
            }
        } catch (IOException unreadable) {
            return unknown(part);
        }
        return part.etag.isEmpty() || MetadataKeys.isEncrypted(metadata) || part.etag.equals(object.etag())
                ? new Look(Outcome.WHOLE, List.of())
                : broken(part, "has been replaced");
    }

    private List<Part> inManifest(Policy policy, ObjectName name) throws IOException {
        List<Part> parts = new ArrayList<>();
        for (JsonNode entry : manifestOf(new ObjectKey(policy, name))) {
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
        ListQuery query = ListQuery.ALL.withPrefix(names.length > 1 ? names[1] : "");
        List<Part> parts = new ArrayList<>();
        for (String marker = "";
                parts.size() <= MAX_PARTS;
                marker = parts.getLast().name.object()) {
            List<ListingEntry> page = layers.containers()
                    .list(new ContainerKey(account, names[0]), query.after(marker))
                    .entries();
            if (page.isEmpty()) {
                break;
            }
            page.forEach(row -> parts.add(new Part(new ObjectName(account, names[0], row.name()), "")));
        }
        return parts;
    }

    private JsonNode manifestOf(ObjectKey key) throws IOException {
        try (ObjectLayer.Download manifest = layers.stored().get(key)) {
            return Json.read(manifest.body().readAll(MAX_DOCUMENT))
                    .filter(JsonNode::isArray)
                    .orElseThrow(() -> new IOException("its manifest is no JSON list"));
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
