package org.needletail.gateway.site;

import com.google.protobuf.ByteString;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.needletail.cluster.Backend;
import org.needletail.cluster.ObjectHeaders;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.gateway.client.Remote;
import org.needletail.gateway.messages.Header;
import org.needletail.gateway.messages.Manifest;
import org.needletail.gateway.messages.Settings;
import org.needletail.gateway.messages.StoredObject;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;

/** Which headers belong to an object or to settings, and not to one answer or to the way this cluster stores them. */
public final class CopiedHeaders {
    public static final String POLICY = "X-Storage-Policy";

    private static final String RESTORED = "-Sysmeta-Offsite-Restored";

    /** Any other may be one that the object servers are set to keep. */
    private static final Set<String> OF_AN_ANSWER = Set.of(
            Http.ACCEPT_RANGES,
            Http.CONNECTION,
            Http.CONTENT_LENGTH,
            Http.CONTENT_RANGE,
            Http.DATE,
            Http.ETAG,
            Http.LAST_MODIFIED,
            Http.TRANSFER_ENCODING,
            Http.TRANSACTION_ID,
            Backend.TIMESTAMP,
            "X-Openstack-Request-Id");

    private static final List<String> OF_THE_STORAGE = List.of(
            Backend.PREFIX,
            ObjectHeaders.EC_PREFIX,
            ObjectHeaders.SYSTEM_PREFIX + "Needletail-",
            ObjectHeaders.TRANSIENT_PREFIX + "Needletail-");

    private static final Pattern SETTING = Pattern.compile(
            "X-(Account|Container)-(Meta|Sysmeta)-.*|X-Container-(Read|Write|Sync-Key|Sync-To)|X-Versions-Location|"
                    + POLICY,
            Pattern.DOTALL);

    private CopiedHeaders() {}

    public static Headers ofObject(Headers answer) {
        return answer.select(
                name -> !OF_AN_ANSWER.contains(name) && OF_THE_STORAGE.stream().noneMatch(name::startsWith));
    }

    public static Headers ofSettings(Headers answer) {
        return answer.select(name -> SETTING.matcher(name).matches() && !name.endsWith(RESTORED));
    }

    /** The setting by which a restore notes, with their {@code seen_at}, that it has put these back. */
    public static String restoredMark(Settings settings) {
        return (Site.isAccount(settings.getPath()) ? "X-Account" : "X-Container") + RESTORED;
    }

    /**
     * Whether this account or container was made after the copy's record, and has not been restored: then it may have lost
     * a setting. Any other lacks only what was removed.
     */
    public static boolean mayHaveLost(Headers answer, Settings copied) {
        return answer.timestamp(Backend.TIMESTAMP).orElse(Timestamp.ZERO).isAfter(Timestamp.parse(copied.getSeenAt()))
                && !copied.getSeenAt().equals(answer.get(restoredMark(copied)));
    }

    /** Sorted, so that equal headers give equal messages. */
    public static List<Header> pack(Headers headers) {
        return new TreeMap<>(headers.asMap())
                .entrySet().stream()
                        .map(header -> Header.newBuilder()
                                .setName(ByteString.copyFrom(Text.encode(header.getKey())))
                                .setValue(ByteString.copyFrom(Text.encode(header.getValue())))
                                .build())
                        .toList();
    }

    public static Headers unpack(List<Header> packed) {
        var headers = new Headers();
        packed.forEach(header -> headers.set(
                Text.decode(header.getName().toByteArray()),
                Text.decode(header.getValue().toByteArray())));
        return headers;
    }

    /** Those that the copy holds for this version. */
    public static Headers read(Remote gateway, StoredObject object) throws IOException {
        return unpack(
                Manifest.parseFrom(gateway.open(gateway.key().manifest(object)).bytes())
                        .getHeadersList());
    }
}
