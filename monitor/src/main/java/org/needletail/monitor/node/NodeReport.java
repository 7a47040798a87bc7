package org.needletail.monitor.node;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.RepairBacklog;

/**
 * What one storage server says of itself.
 *
 * @param time by its clock, in seconds since the epoch
 * @param files the MD5 of {@code swift.conf} and of each ring, by file name
 * @param passes the latest of each daemon that has ended one in its process
 * @param repair null until it has made a pass of object repair
 */
public record NodeReport(
        double time,
        Map<String, String> files,
        List<DeviceReport> devices,
        Map<String, Passes.Pass> passes,
        @Nullable RepairBacklog repair,
        List<OffsiteCopy> offsite) {
    /** Beside Swift's routes, below {@code /recon/}. */
    public static final String ROUTE = "needletail";
}
