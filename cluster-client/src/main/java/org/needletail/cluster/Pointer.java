package org.needletail.cluster;

import java.util.Optional;
import org.needletail.common.ObjectName;
import org.needletail.common.Urls;
import org.needletail.common.conf.Policy;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;

/**
 * What stands at an object's home while its bytes are in another layout: an empty object that names its body.
 *
 * @param policy the index of the body's layout
 * @param etag the body's, and so the object's
 */
public record Pointer(int policy, ObjectName body, String etag, long length) {
    public static final String STORED = ObjectHeaders.OWN_SYSTEM_PREFIX + "Body";

    public static Optional<Pointer> in(Headers metadata) {
        String stored = metadata.get(STORED);
        if (stored == null) {
            return Optional.empty();
        }
        // The metadata's checksum has passed, so only a format that is not known can fail here.
        String[] words = stored.split(" ", -1);
        return Optional.of(new Pointer(
                Integer.parseInt(words[0]),
                ObjectName.parse(Urls.unquote(words[3])).orElseThrow(),
                words[1],
                Long.parseLong(words[2])));
    }

    /** The ETag that clients see of a replica, an archive or a pointer with this metadata. */
    public static String objectEtag(Headers metadata) {
        return in(metadata)
                .map(Pointer::etag)
                .orElseGet(() -> Http.unquoteEtag(metadata.get(ObjectHeaders.EC_ETAG, metadata.get(Http.ETAG, ""))));
    }

    public Headers storeIn(Headers metadata) {
        return metadata.set(STORED, policy + " " + etag + " " + length + " " + Urls.quote(body.path()));
    }

    /** Answers 503 if this host cannot reach it. */
    public Policy layout(Cluster cluster) {
        return cluster.conf()
                .policies()
                .byIndex(policy)
                .filter(cluster::hasRingFor)
                .orElseThrow(() -> new HttpError(
                        503,
                        "The object is kept in layout " + policy
                                + ", which needs [lifepoints] in swift.conf, and a layouts ring as wide."));
    }
}
