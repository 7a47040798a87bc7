package org.needletail.cluster.layer;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Metadata;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;

/** Reads and writes containers, and accounts. A refusal is a {@link StoreException}. */
public interface ContainerLayer {
    /** For so long after asking, a reader may rely on settings that it has read with {@link ReadOption#LEASE}. */
    Duration LEASE = Duration.ofMillis(500);

    /**
     * What one primary says.
     *
     * @param page of a deleted container, only its times and its policy
     */
    record Replica(State state, ListingPage page) {
        /** Whether it has the listing. */
        public enum State {
            PRESENT,
            /** It has rows, but they may not be all: Swift has sharded the container, now or earlier. */
            SHARDED,
            ABSENT,
            /** An account that waits for the reaper. */
            DELETED,
            /** It did not say. */
            UNKNOWN
        }

        public boolean exists() {
            return state == State.PRESENT || state == State.SHARDED;
        }
    }

    /** It sees every acknowledged change of the settings. */
    ContainerInfo head(ContainerKey key, ReadOption... options) throws IOException;

    ListingPage list(ContainerKey key, ListQuery query, ReadOption... options) throws IOException;

    /** The same, with no entries for a listing that does not exist. */
    default List<ListingEntry> entries(ContainerKey key, ListQuery query, ReadOption... options) throws IOException {
        try {
            return list(key, query, options).entries();
        } catch (StoreException.NotFound absent) {
            return List.of();
        }
    }

    /** One answer for each primary, with rows if there is a query. */
    List<Replica> askPrimaries(ContainerKey key, @Nullable ListQuery query, ReadOption... options) throws IOException;

    /** Those primaries that have it, as soon as enough have answered to overlap every quorum. */
    List<ContainerInfo> headPrimaries(ContainerKey key) throws IOException;

    /**
     * Creates it, or changes its settings, and tells whether it is new. An empty value removes a setting.
     *
     * @param policy what a container must have; null for the one that it has, or else the default
     */
    boolean put(ContainerKey key, Metadata changes, @Nullable Policy policy, WriteOptions options) throws IOException;

    void update(ContainerKey key, Metadata changes, WriteOptions options) throws IOException;

    /** A container must be empty. */
    void delete(ContainerKey key, WriteOptions options) throws IOException;

    /** Adds a row with no object behind it. In the cluster's own accounts, that creates its container. */
    void putRow(ObjectName row, Timestamp timestamp) throws IOException;

    /** The row stays if it is newer. */
    void deleteRow(ObjectName row, Timestamp timestamp) throws IOException;
}
