package org.needletail.gateway.site;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.needletail.common.Json;
import org.needletail.common.Metadata;
import org.needletail.common.Text;
import org.needletail.common.Urls;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.gateway.messages.Reference;
import org.needletail.gateway.messages.StoredObject;

/** What an object or a container needs beside itself, as its stored headers and bytes say. */
public final class References {
    private static final String LINK = MetadataKeys.SYMLINK_TARGET;
    private static final List<String> VERSIONS = List.of(
            "X-Container-Sysmeta-Versions-Container", "X-Container-Sysmeta-Versions-Location", "X-Versions-Location");

    /** They must fit in a catalogue. */
    private static final int MAX_BYTES = 4 << 20;

    private References() {}

    /** The containers that hold this one's older versions. */
    public static List<String> versionsOf(String container, Metadata settings) {
        return VERSIONS.stream()
                .map(header -> Urls.unquote(settings.get(header, "")).split("/", 2)[0])
                .filter(name -> !name.isEmpty() && Text.isUtf8(name))
                .map(name -> ClusterAccess.accountOf(container) + "/" + name)
                .toList();
    }

    /** Whether the object refers to anything in this way. */
    public static boolean has(StoredObject object, Reference.Kind kind) {
        return object.getReferencesList().stream().anyMatch(reference -> reference.getKind() == kind);
    }

    /** Of the object, or the start of those of a prefix. */
    public static String pathOf(Reference reference) {
        return reference.getContainer() + "/" + reference.getName();
    }

    /** Adds a symlink's target, or a dynamic large object's prefix. */
    public static void addFromHeaders(StoredObject.Builder object, Metadata stored) {
        String account = ClusterAccess.accountOf(object.getContainer());
        String target = stored.get(LINK, "");
        if (!target.isEmpty()) {
            String other = stored.get(LINK + "-Account", "");
            add(
                    object,
                    Reference.Kind.LINK,
                    other.isEmpty() ? account : "/" + Urls.unquote(other),
                    Urls.unquote(target));
        }
        String prefix = stored.get(MetadataKeys.DYNAMIC_LARGE_OBJECT, "");
        if (!prefix.isEmpty()) {
            add(object, Reference.Kind.PREFIX, account, Urls.unquote(prefix));
        }
    }

    /** Adds a static large object's segments. */
    public static void addFromManifest(StoredObject.Builder object, byte[] manifest) {
        JsonNode segments = Json.read(manifest).filter(JsonNode::isArray).orElse(null);
        if (segments == null) {
            object.setFlaw("its manifest is not a list of segments");
            return;
        }
        Set<String> names = new HashSet<>();
        long bytes = 0;
        for (JsonNode segment : segments) {
            String name = segment.path("name").asText();
            if (!segment.has("data") && names.add(name)) {
                bytes += Text.byteLength(object.getContainer() + name);
                if (bytes > MAX_BYTES) {
                    object.setFlaw("it has too many segments to follow; give their containers the gateway too");
                    return;
                }
                add(object, Reference.Kind.SEGMENT, ClusterAccess.accountOf(object.getContainer()), name);
            }
        }
    }

    private static void add(StoredObject.Builder object, Reference.Kind kind, String account, String path) {
        String[] names = split(path);
        if (names.length < 2
                || names[0].isEmpty()
                || (names[1].isEmpty() && kind != Reference.Kind.PREFIX)
                || !Text.isUtf8(account + path)) {
            object.setFlaw("it refers to something that no object can be named");
        } else {
            object.addReferences(Reference.newBuilder()
                    .setKind(kind)
                    .setContainer(account + "/" + names[0])
                    .setName(names[1]));
        }
    }

    /** Into a container's name and the rest. */
    static String[] split(String path) {
        return path.replaceFirst("^/+", "").split("/", 2);
    }
}
