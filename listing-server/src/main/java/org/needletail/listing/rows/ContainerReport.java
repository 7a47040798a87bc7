package org.needletail.listing.rows;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.wire.ListingCodec;
import org.needletail.common.Timestamp;
import org.needletail.node.server.Backend;
import org.needletail.transport.Headers;

/** What a container tells its account about itself. */
public record ContainerReport(Timestamp putAt, Timestamp deletedAt, long objects, long bytes) {
    public static final ContainerReport NONE = new ContainerReport(Timestamp.ZERO, Timestamp.ZERO, 0, 0);

    /** Lets a report through to an account that has been deleted. */
    public static final String OVERRIDE_DELETED = ListingCodec.OVERRIDE_DELETED;

    public static final String PUT_TIMESTAMP = "X-Put-Timestamp";
    private static final String DELETE_TIMESTAMP = "X-Delete-Timestamp";
    private static final String OBJECT_COUNT = "X-Object-Count";
    private static final String BYTES_USED = "X-Bytes-Used";

    public Headers headers(int policy) {
        return new Headers()
                .set(PUT_TIMESTAMP, Lifetime.spell(putAt))
                .set(DELETE_TIMESTAMP, Lifetime.spell(deletedAt))
                .set(OBJECT_COUNT, objects)
                .set(BYTES_USED, bytes)
                .set(Backend.POLICY_INDEX, policy);
    }

    /** The account's row for a report that has arrived, or {@link IllegalArgumentException}. */
    public static ContainerRow row(String container, Headers report) {
        return ContainerRow.from(RowFields.of(
                ContainerRow.COLUMNS,
                Arrays.<@Nullable Object>asList(
                        container,
                        report.get(PUT_TIMESTAMP),
                        report.get(DELETE_TIMESTAMP),
                        report.get(OBJECT_COUNT),
                        report.get(BYTES_USED),
                        null,
                        report.get(Backend.POLICY_INDEX))));
    }
}
