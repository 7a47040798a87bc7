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
import org.needletail.gateway.client.Remote;
import org.needletail.gateway.messages.Reference;
import org.needletail.gateway.messages.StoredObject;

/** Holds the segments in a copy to the ETags in a static large object's manifest. */
public final class SegmentCheck {
    private SegmentCheck() {}

    /** Finds the version of an object that counts. */
    public interface Lookup {
        Optional<StoredObject> find(String container, String name) throws IOException;
    }

    /** A segment that is missing, or, as {@code found}, has other bytes than the manifest says. */
    public record Fault(String path, @Nullable StoredObject found) {
        public String reason() {
            return "its segment " + Site.shown(path)
                    + (found == null ? " is not in the copy" : " has other bytes than its manifest says");
        }
    }

    /** Reads the manifest from the gateway, since the cluster may have another by now. None for other objects. */
    public static List<Fault> faultsOf(StoredObject object, Remote gateway, Lookup segments) throws IOException {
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
            String container = Site.accountOf(object.getContainer()) + "/" + names[0];
            StoredObject found = segments.find(container, names[1]).orElse(null);
            // For a link or a large object, the manifest has the ETag of what that stands for.
            if (found == null
                    || (found.getReferencesCount() == 0
                            && !entry.path("sub_slo").asBoolean()
                            && !found.getEtag().equals(entry.path("hash").asText()))) {
                faults.add(new Fault(container + "/" + names[1], found));
            }
        }
        return faults;
    }
}
