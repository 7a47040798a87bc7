package org.needletail.proxy.bulk;

import java.util.Map;
import org.needletail.common.conf.Constraints;
import org.needletail.common.conf.Section;
import org.needletail.proxy.pipeline.Capabilities;

/**
 * The filter's settings.
 *
 * @param maxPathLength of {@code /container/object}, in bytes
 */
record BulkLimits(
        int maxContainers,
        int maxFailedExtractions,
        int maxDeletes,
        int maxFailedDeletes,
        int deleteConcurrency,
        int deleteRetries,
        int maxPathLength,
        long maxFileSize) {
    private static final String CONTAINERS = "max_containers_per_extraction";
    private static final String FAILED_EXTRACTIONS = "max_failed_extractions";
    private static final String DELETES = "max_deletes_per_request";
    private static final String FAILED_DELETES = "max_failed_deletes";
    private static final int CEILING = 1 << 24;

    static BulkLimits from(Section conf, Constraints cluster) {
        return new BulkLimits(
                conf.integer(CONTAINERS, 10_000, 0, CEILING),
                conf.integer(FAILED_EXTRACTIONS, 1000, 1, CEILING),
                conf.integer(DELETES, 10_000, 0, CEILING),
                conf.integer(FAILED_DELETES, 1000, 1, CEILING),
                Math.clamp(conf.integer("delete_concurrency", 2, 0, CEILING), 1, 1000),
                conf.integer("delete_container_retry_count", 0, 0, 20),
                cluster.maxContainerNameLength() + cluster.maxObjectNameLength() + 2,
                cluster.maxFileSize());
    }

    void announce(Capabilities capabilities) {
        capabilities.announce(
                "bulk_upload", Map.of(CONTAINERS, maxContainers, FAILED_EXTRACTIONS, maxFailedExtractions));
        capabilities.announce("bulk_delete", Map.of(DELETES, maxDeletes, FAILED_DELETES, maxFailedDeletes));
    }
}
