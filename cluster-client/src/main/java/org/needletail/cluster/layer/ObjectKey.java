package org.needletail.cluster.layer;

import org.needletail.common.ObjectName;
import org.needletail.common.conf.Policy;

/** An object's name in one policy. */
public record ObjectKey(Policy policy, ObjectName name) {
    @Override
    public String toString() {
        return name + " in " + policy.name();
    }
}
