package org.needletail.lifepoints.layer;

import java.io.IOException;
import org.needletail.cluster.layer.ForwardingObjectLayer;
import org.needletail.cluster.layer.ObjectData;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.ObjectLayer;
import org.needletail.cluster.layer.WriteOption;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.common.Metadata;
import org.needletail.lifepoints.Retention;

/**
 * What a put at an object's home owes to protection. A handoff knows nothing of what it would replace, and later writes
 * do not ask it. So primaries must say that they hold nothing protected, and must hold what is to be protected.
 */
final class PrimaryQuorums extends ForwardingObjectLayer {
    PrimaryQuorums(ObjectLayer next) {
        super(next);
    }

    @Override
    public PutResult put(ObjectKey key, Metadata metadata, ObjectData data, WriteOptions options) throws IOException {
        boolean protects = Retention.in(metadata)
                .filter(sent -> sent.timeline().protectsAfter(sent.time().toInstant()))
                .isPresent();
        return next.put(
                key,
                metadata,
                data,
                key.policy().isLayout()
                        ? options
                        : options.with(WriteOption.ASK_PRIMARIES).withIf(protects, WriteOption.ON_PRIMARIES));
    }
}
