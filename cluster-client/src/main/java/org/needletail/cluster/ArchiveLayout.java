package org.needletail.cluster;

import java.util.Optional;
import org.needletail.common.Metadata;
import org.needletail.common.conf.ErasureScheme;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.erasure.ErasureCodec;
import org.needletail.transport.stream.ByteRange;

/** Where each segment's fragment lies in an archive: fragments follow one another, and only the last is short. */
public record ArchiveLayout(ErasureScheme scheme, ErasureCodec codec) {
    public static ArchiveLayout of(Cluster cluster, Policy policy) {
        return new ArchiveLayout(policy.erasure().orElseThrow(), cluster.codec(policy));
    }

    public int segmentSize() {
        return scheme.segmentSize();
    }

    public int fullFragmentSize() {
        return codec.fragmentSize(segmentSize());
    }

    public int segmentLength(long segment, long objectLength) {
        return (int) Math.min(segmentSize(), objectLength - segment * segmentSize());
    }

    public long archiveLength(long objectLength) {
        int rest = (int) (objectLength % segmentSize());
        return objectLength / segmentSize() * fullFragmentSize() + (rest == 0 ? 0 : codec.fragmentSize(rest));
    }

    /** The part of each archive that is needed for these bytes of an object. */
    public ByteRange archiveRange(ByteRange bytes, long objectLength) {
        long afterLast = Math.ceilDiv(bytes.end(), segmentSize());
        return new ByteRange(
                bytes.start() / segmentSize() * fullFragmentSize(),
                Math.min(afterLast * fullFragmentSize(), archiveLength(objectLength)));
    }

    /** Why an archive with this metadata cannot be read under this layout, if so. */
    public Optional<String> conflictWith(Metadata archive) {
        String description = archive.get(MetadataKeys.EC_SCHEME, "an unknown scheme");
        long segmentSize = archive.number(MetadataKeys.EC_SEGMENT_SIZE).orElse(0);
        if (description.equals(scheme.description()) && segmentSize == segmentSize()) {
            return Optional.empty();
        }
        return Optional.of(
                "This object was stored as " + description + " in segments of " + segmentSize
                        + " bytes, but its policy now says " + scheme
                        + ". A policy's ec_* settings must not be edited after use: put them back in swift.conf. The object is unharmed.");
    }
}
