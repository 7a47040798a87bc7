package org.needletail.cluster.upload;

import org.needletail.cluster.Cluster;
import org.needletail.cluster.Redundancy;
import org.needletail.cluster.Retention;
import org.needletail.common.conf.Policy;
import org.needletail.transport.Headers;

/**
 * What a PUT owes to protection. A handoff knows nothing of what it would replace, and is not asked by later writes.
 *
 * @param witnesses how many primaries must have said that they hold nothing protected
 * @param onPrimaries how many primaries must take the write
 */
record Safeguard(int witnesses, int onPrimaries) {
    static Safeguard of(Cluster cluster, Policy policy, Redundancy redundancy, Headers write) {
        if (cluster.layoutLimits().isEmpty() || policy.isLayout()) {
            return new Safeguard(0, 0);
        }
        boolean protects = Retention.in(write)
                .filter(sent -> sent.timeline().protectsAfter(sent.time().toInstant()))
                .isPresent();
        return new Safeguard(redundancy.protectionWitnesses(), protects ? redundancy.protectedQuorum() : 0);
    }
}
