package org.needletail.cluster.download;

import org.needletail.transport.stream.Body;

/** A range of an object's bytes, read from its {@link SourceStreams}, which outlive it. */
sealed interface ObjectBody extends Body permits ReplicaBody, DecodedBody {
    /** Whether every byte so far passed a checksum of its own. What Swift wrote has only an MD5 of the whole. */
    boolean isChecked();

    @Override
    default void close() {}
}
