package org.needletail.gateway.site;

import com.google.protobuf.ByteString;
import java.io.IOException;
import java.util.List;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.common.ManifestSize;
import org.needletail.common.Metadata;
import org.needletail.common.Text;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.gateway.client.GatewayReader;
import org.needletail.gateway.messages.Header;
import org.needletail.gateway.messages.Manifest;
import org.needletail.gateway.messages.StoredObject;
import org.needletail.lifepoints.layer.ClientView;

/** Which metadata of an object, and which settings, belong in a copy. */
public final class CopiedHeaders {
    public static final String POLICY = "X-Storage-Policy";

    private static final String RESTORED = "-Sysmeta-Offsite-Restored";

    /** How the replicas of a container came to agree, which means nothing elsewhere. */
    private static final Pattern OF_THIS_CLUSTER = Pattern.compile("X-Container-Sysmeta-Needletail-(Deleted|Policy)");

    private static final Pattern SETTING = Pattern.compile(
            "X-(Account|Container)-(Meta|Sysmeta)-.*|X-Container-(Read|Write|Sync-Key|Sync-To)|X-Versions-Location|"
                    + POLICY,
            Pattern.DOTALL);

    private CopiedHeaders() {}

    /** No read shows the part of the type that holds a large object's size. */
    public static Metadata ofObject(ObjectInfo object) {
        return object.metadata()
                .copy()
                .set(ClientView.PROTECTED, null)
                .set(MetadataKeys.CONTENT_TYPE, ManifestSize.remove(object.contentType()));
    }

    static Metadata ofSettings(Metadata stored) {
        return stored.select(name -> SETTING.matcher(name).matches()
                && !name.endsWith(RESTORED)
                && !OF_THIS_CLUSTER.matcher(name).matches());
    }

    /** The setting by which a restore notes, with their {@code seen_at}, that it has put these back. */
    public static String restoredMark(String path) {
        return (ClusterAccess.isAccount(path) ? "X-Account" : "X-Container") + RESTORED;
    }

    /** Sorted, so that equal headers give equal messages. */
    public static List<Header> pack(Metadata headers) {
        return new TreeMap<>(headers.asMap())
                .entrySet().stream()
                        .map(header -> Header.newBuilder()
                                .setName(ByteString.copyFrom(Text.encode(header.getKey())))
                                .setValue(ByteString.copyFrom(Text.encode(header.getValue())))
                                .build())
                        .toList();
    }

    public static Metadata unpack(List<Header> packed) {
        var headers = new Metadata();
        packed.forEach(header -> headers.set(
                Text.decode(header.getName().toByteArray()),
                Text.decode(header.getValue().toByteArray())));
        return headers;
    }

    /** Those that the copy holds for this version. */
    public static Metadata read(GatewayReader gateway, StoredObject object) throws IOException {
        return unpack(
                Manifest.parseFrom(gateway.open(gateway.key().manifest(object)).bytes())
                        .getHeadersList());
    }
}
