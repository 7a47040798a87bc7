package org.needletail.proxy.pipeline;

import java.util.List;

/** What a key may not do, whatever its user may. Without buckets, it reaches all. */
public record KeyLimits(boolean readOnly, List<String> buckets) {
    public static final KeyLimits NONE = new KeyLimits(false, List.of());

    public boolean allows(boolean isRead, String bucket) {
        return (isRead || !readOnly) && (buckets.isEmpty() || buckets.contains(bucket));
    }
}
