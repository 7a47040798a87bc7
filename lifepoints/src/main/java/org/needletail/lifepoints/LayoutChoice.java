package org.needletail.lifepoints;

import org.needletail.cluster.Cluster;
import org.needletail.common.conf.Layout;
import org.needletail.common.conf.Policy;
import org.needletail.lifepoints.timeline.Terms;

/** Which policy an object's bytes belong in. */
public final class LayoutChoice {
    private LayoutChoice() {}

    /** Home, unless the terms ask for an allowed layout that home does not have already. */
    public static Policy choose(Cluster cluster, Policy home, Terms terms, long length) {
        return cluster.layoutLimits()
                .flatMap(limits -> terms.layout(limits).map(layout -> limits.forLength(layout, length)))
                .filter(layout -> !isLayoutOf(cluster, home, layout))
                .map(Layout::policy)
                .orElse(home);
    }

    private static boolean isLayoutOf(Cluster cluster, Policy home, Layout layout) {
        return switch (layout) {
            case Layout.Replicas(int count) ->
                !home.isErasureCoded() && cluster.objectRing(home).replicaCount() == count;
            case Layout.Coded(int data, int parity) ->
                home.erasure()
                        // Flat XOR survives fewer losses than it has parities.
                        .filter(scheme -> scheme.dataFragments() == data
                                && scheme.parityFragments() == parity
                                && !scheme.type().startsWith("flat_xor"))
                        .isPresent();
        };
    }
}
