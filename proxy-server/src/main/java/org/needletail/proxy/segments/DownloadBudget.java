package org.needletail.proxy.segments;

import java.time.Duration;
import java.time.InstantSource;
import org.needletail.common.conf.Section;
import org.needletail.proxy.pipeline.FilterContext;

/**
 * How much work one download may cause: a manifest of tiny segments makes many requests out of one.
 *
 * @param free how many segments are not held back
 * @param interval between the later ones
 * @param underSize segments of this size or more are never held back, nor counted
 */
public record DownloadBudget(InstantSource clock, long free, Duration interval, long underSize, Duration maxTime) {
    public static DownloadBudget of(FilterContext context, long underSize) {
        Section conf = context.conf();
        long perSecond = conf.number("rate_limit_segments_per_sec", 1, 0, Integer.MAX_VALUE);
        return new DownloadBudget(
                context.environment().clock(),
                conf.number("rate_limit_after_segment", 10, 0, Long.MAX_VALUE),
                perSecond == 0 ? Duration.ZERO : Duration.ofSeconds(1).dividedBy(perSecond),
                underSize,
                conf.seconds("max_get_time", 86_400));
    }
}
