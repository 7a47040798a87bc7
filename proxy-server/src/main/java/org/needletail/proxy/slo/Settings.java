package org.needletail.proxy.slo;

import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import org.needletail.common.conf.Section;
import org.needletail.proxy.pipeline.Capabilities;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.progress.Job;
import org.needletail.proxy.progress.Progress;
import org.needletail.proxy.progress.Report;
import org.needletail.proxy.segments.Allowance;

/** The settings of {@code [filter:slo]}. */
record Settings(
        int maxSegments,
        int maxManifestSize,
        int yieldFrequency,
        int concurrency,
        int deleteConcurrency,
        Allowance allowance) {
    /** How many manifests deep a download goes, the outermost included. */
    static final int MAX_DEPTH = 10;

    static Settings from(FilterContext context) {
        Section conf = context.conf();
        int concurrency = conf.integer("concurrency", 2, 0, 1000);
        return new Settings(
                conf.integer("max_manifest_segments", 1000, 1, 1_000_000),
                conf.integer("max_manifest_size", 8 << 20, 1, 256 << 20),
                conf.integer("yield_frequency", 10, 0, 86_400),
                Math.max(1, concurrency),
                Math.max(1, conf.integer("delete_concurrency", concurrency, 0, 1000)),
                Allowance.of(context, conf.number("rate_limit_under_size", 1 << 20, 0, Long.MAX_VALUE)));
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

    Progress progress(Job job, Report report, String type) {
        return new Progress(job, report, type, allowance.clock(), Duration.ofSeconds(yieldFrequency));
    }
}
