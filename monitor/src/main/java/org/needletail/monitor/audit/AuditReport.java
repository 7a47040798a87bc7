package org.needletail.monitor.audit;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the listing auditor knows on one device.
 *
 * @param checkedAt when its latest whole round began, in seconds since the epoch; null if none has ended
 * @param undecided the objects of that round that it could not judge
 * @param lost how many objects are on record, up to {@link #MAX_COUNT}
 * @param first the first of them, by {@link LostObject#key}
 */
public record AuditReport(@Nullable Long checkedAt, long undecided, int lost, List<LostObject> first) {
    public static final int MAX_COUNT = 10_000;
}
