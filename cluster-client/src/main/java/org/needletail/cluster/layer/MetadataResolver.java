package org.needletail.cluster.layer;

import java.util.stream.Stream;
import org.needletail.common.Metadata;

/** Copies of one version can have different metadata. The latest update's counts, but for what this takes from the others. */
@FunctionalInterface
public interface MetadataResolver {
    MetadataResolver LATEST = (_, _) -> {};

    /** Changes {@code latest}'s metadata in place. */
    void resolve(ObjectInfo latest, Stream<Metadata> copies);
}
