package org.needletail.object.repair;

import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.needletail.cluster.Target;
import org.needletail.common.conf.ErasureScheme;
import org.needletail.object.diskfile.Partition;
import org.needletail.object.hashes.Summary;
import org.needletail.ring.Device;

/**
 * A partition on one of this node's devices, and what a pass has learnt of its primaries.
 *
 * @param position of the device among the primaries; negative on a handoff
 * @param index the fragment index that belongs here, if any
 * @param standings by position
 */
record Holding(
        Partition partition,
        List<Device> primaries,
        int position,
        int index,
        Summary summary,
        Map<Integer, Standing> standings) {
    boolean isHandoff() {
        return position < 0;
    }

    /** Whether something here belongs elsewhere. */
    boolean hasGuests() {
        return isHandoff() || summary.hasArchivesOtherThan(index);
    }

    /** Whether there is reason to ask every primary, and not just the partners. */
    boolean isSuspect() {
        return hasGuests() || count(Standing.SAME::equals) < standings.size();
    }

    boolean needsWork() {
        return hasGuests() || count(standing -> standing != Standing.SAME && standing != Standing.DOWN) > 0;
    }

    Urgency urgency() {
        int needed =
                partition.policy().erasure().map(ErasureScheme::dataFragments).orElse(1);
        return new Urgency(
                primaries.size() - needed - count(Standing::isLost), hasGuests(), count(Standing.DIFFERENT::equals));
    }

    Target target(int position) {
        return Target.forReplication(primaries.get(position), partition.number());
    }

    private int count(Predicate<Standing> test) {
        int count = 0;
        for (Standing standing : standings.values()) {
            count += test.test(standing) ? 1 : 0;
        }
        return count;
    }
}
