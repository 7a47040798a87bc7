package org.needletail.lifepoints;

import java.util.Optional;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.StoreException;
import org.needletail.common.Metadata;
import org.needletail.common.ObjectName;
import org.needletail.common.Urls;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.MetadataKeys;

/**
 * What stands at an object's home while its bytes are in another layout: an empty object that names its body.
 *
 * @param policy the index of the body's layout
 * @param etag the body's, and so the object's
 */
public record Pointer(int policy, ObjectName body, String etag, long length) {
    public static final String STORED = MetadataKeys.OWN_SYSTEM_PREFIX + "Body";

    public static Optional<Pointer> in(Metadata metadata) {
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

    public Metadata storeIn(Metadata metadata) {
        return metadata.set(STORED, policy + " " + etag + " " + length + " " + Urls.quote(body.path()));
    }

    /** Throws if this host cannot reach it. */
    public ObjectKey bodyKey(Cluster cluster) throws StoreException {
        return new ObjectKey(layout(cluster), body);
    }

    /** An object as its readers see it: with the length and the ETag of its body, if it has one. */
    public static ObjectInfo resolve(ObjectInfo object) {
        return in(object.metadata())
                .map(pointer -> object.withContent(pointer.length, pointer.etag))
                .orElse(object);
    }

    private Policy layout(Cluster cluster) throws StoreException {
        return cluster.conf()
                .policies()
                .byIndex(policy)
                .filter(cluster::hasRingFor)
                .orElseThrow(() -> new StoreException.Unavailable("The object is kept in layout " + policy
                        + ", which needs [lifepoints] in swift.conf, and a layouts ring as wide."));
    }
}
