package org.needletail.proxy.slo;

import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import org.needletail.common.conf.Section;
import org.needletail.proxy.pipeline.Capabilities;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.progress.BulkJob;
import org.needletail.proxy.progress.BulkReport;
import org.needletail.proxy.progress.HeartbeatBody;
import org.needletail.proxy.segments.DownloadBudget;

/** The settings of {@code [filter:slo]}. */
record SloSettings(
        int maxSegments,
        int maxManifestSize,
        int yieldFrequency,
        int concurrency,
        int deleteConcurrency,
        DownloadBudget allowance) {
    /** How many manifests deep a download goes, the outermost included. */
    static final int MAX_DEPTH = 10;

    static SloSettings from(FilterContext context) {
        Section conf = context.conf();
        int concurrency = conf.integer("concurrency", 2, 0, 1000);
        return new SloSettings(
                conf.integer("max_manifest_segments", 1000, 1, 1_000_000),
                conf.integer("max_manifest_size", 8 << 20, 1, 256 << 20),
                conf.integer("yield_frequency", 10, 0, 86_400),
                Math.max(1, concurrency),
                Math.max(1, conf.integer("delete_concurrency", concurrency, 0, 1000)),
                DownloadBudget.of(context, conf.number("rate_limit_under_size", 1 << 20, 0, Long.MAX_VALUE)));
    }

    void announce(Capabilities capabilities) {
        Map<String, Object> info = new LinkedHashMap<>();
        info.put("max_manifest_segments", maxSegments);
        info.put("max_manifest_size", maxManifestSize);
        info.put("yield_frequency", yieldFrequency);
        info.put("min_segment_size", 1);
        info.put("allow_async_delete", false);
        capabilities.announce("slo", info);
    }

    /** A stored manifest says more about each segment than the one that was sent. */
    int maxStoredSize() {
        return Math.max(64 << 20, 4 * maxManifestSize);
    }

    /** A tiny entry takes far more memory than its bytes, so the manifest's size does not bound them enough. */
    int maxInlineSegments() {
        return 10 * maxSegments;
    }

    int maxDeletes() {
        return 10 * maxSegments;
    }

    HeartbeatBody progress(BulkJob job, BulkReport report, String type) {
        return new HeartbeatBody(job, report, type, allowance.clock(), Duration.ofSeconds(yieldFrequency));
    }
}
