package org.needletail.gateway.site;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.channels.Channels;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Json;
import org.needletail.common.Metadata;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.gateway.client.GatewayReader;
import org.needletail.gateway.messages.Reference;
import org.needletail.gateway.messages.StoredObject;

/** Holds the segments in a copy to the ETags in a static large object's manifest. */
public final class SegmentCheck {
    private static final int MAX_LINKS = 8;

    private SegmentCheck() {}

    /** Finds the version of an object that counts. */
    public interface Lookup {
        Optional<StoredObject> find(String container, String name) throws IOException;
    }

    /** A segment that is missing, or, as {@code found}, has other bytes than the manifest says. */
    public record Fault(String path, @Nullable StoredObject found) {
        public String reason() {
            return "its segment " + ClusterAccess.shown(path)
                    + (found == null ? " is not in the copy" : " has other bytes than its manifest says");
        }
    }

    /** Reads the manifest from the gateway, since the cluster may have another by now. None for other objects. */
    public static List<Fault> faultsOf(StoredObject object, GatewayReader gateway, Lookup segments) throws IOException {
        if (!References.has(object, Reference.Kind.SEGMENT)) {
            return List.of();
        }
        var manifest = new ByteArrayOutputStream();
        for (long block = 0; block * object.getBlockSize() < object.getSize(); block++) {
            Channels.newChannel(manifest)
                    .write(gateway.open(gateway.key().block(object, block)).bytes());
        }
        List<Fault> faults = new ArrayList<>();
        for (JsonNode entry :
                Json.read(manifest.toByteArray()).orElseThrow(() -> new IOException("its manifest is not JSON"))) {
            String[] names = References.split(entry.path("name").asText());
            if (entry.has("data") || names.length < 2) {
                continue;
            }
            String container = ClusterAccess.accountOf(object.getContainer()) + "/" + names[0];
            StoredObject found = segments.find(container, names[1]).orElse(null);
            if (found == null) {
                faults.add(new Fault(container + "/" + names[1], null));
            } else {
                StoredObject target = followLinks(found, segments);
                if (etagOf(target, entry.path("sub_slo").asBoolean(), gateway)
                        .filter(etag -> !etag.equals(entry.path("hash").asText()))
                        .isPresent()) {
                    faults.add(new Fault(ClusterAccess.pathOf(target), target));
                }
            }
        }
        return faults;
    }

    /** Stops at a link whose target the copy lacks, which is reported as that link's fault. */
    private static StoredObject followLinks(StoredObject segment, Lookup segments) throws IOException {
        StoredObject at = segment;
        for (int step = 0; step < MAX_LINKS && References.has(at, Reference.Kind.LINK); step++) {
            at = segments.find(
                            at.getReferences(0).getContainer(),
                            at.getReferences(0).getName())
                    .orElse(at);
        }
        return at;
    }

    /** As a manifest names it. Empty for a link or a dynamic large object, which have none of their own. */
    private static Optional<String> etagOf(StoredObject segment, boolean wasManifest, GatewayReader gateway)
            throws IOException {
        if (segment.getReferencesCount() > 0 && !References.has(segment, Reference.Kind.SEGMENT)) {
            return Optional.empty();
        }
        Metadata stored =
                segment.getReferencesCount() > 0 || wasManifest ? CopiedHeaders.read(gateway, segment) : new Metadata();
        return stored.isTrue(MetadataKeys.STATIC_LARGE_OBJECT)
                ? Optional.ofNullable(stored.get(MetadataKeys.LARGE_OBJECT_ETAG))
                : Optional.of(segment.getEtag());
    }
}
