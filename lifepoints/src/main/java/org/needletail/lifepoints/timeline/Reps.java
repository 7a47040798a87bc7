package org.needletail.lifepoints.timeline;

import org.jspecify.annotations.Nullable;
import org.needletail.common.conf.Layout;
import org.needletail.common.conf.LayoutLimits;

/** A {@code reps} constraint. A bare one names no layout, and stands for the cluster's usual number of replicas. */
public record Reps(@Nullable Layout named) {
    Layout in(LayoutLimits limits) {
        return named != null ? named : new Layout.Replicas(limits.defaultReplicas());
    }
}
