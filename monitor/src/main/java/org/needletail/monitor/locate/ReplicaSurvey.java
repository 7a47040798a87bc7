package org.needletail.monitor.locate;

import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Redundancy;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;
import org.needletail.lifepoints.Pointer;
import org.needletail.lifepoints.Retention;
import org.needletail.monitor.HumanUnits;
import org.needletail.monitor.locate.Location.State;

/**
 * What the devices of one partition said of one name.
 *
 * @param policy null for a listing
 */
record ReplicaSurvey(@Nullable Policy policy, Placement placement, Redundancy redundancy, List<DeviceStatus> devices) {
    DeviceStatus newest() {
        return devices.stream()
                .max(Comparator.comparing(DeviceStatus::committed)
                        .thenComparing(DeviceStatus::version)
                        .thenComparing(DeviceStatus::changedAt))
                .orElseThrow();
    }

    /** The newest version, with the latest lifepoints that any copy has. */
    ObjectInfo object() {
        ObjectInfo object = newest().status().object();
        Retention.resolve(
                object, devices.stream().map(each -> each.status().object().metadata()));
        return Pointer.resolve(object);
    }

    /** Versions before {@code since} do not count. Offsets are left out, since a conversion adds one. */
    Readability condition(Timestamp since) {
        DeviceStatus newest = newest();
        boolean found = newest.committed() && newest.version().ticks() >= Math.max(1, since.ticks());
        if (found && !newest.exists()) {
            return Readability.GONE;
        }
        // One archive is enough for an object without bytes.
        if (found
                && (redundancy.isReadable(pieces(newest.version()))
                        || (redundancy.codec() != null
                                && newest.status().object().length() == 0))) {
            return Readability.READABLE;
        }
        // A failed drive holds nothing that can be read, but a silent server may.
        if (devices.stream().anyMatch(device -> device.position() != null && device.isSilent())) {
            return Readability.UNKNOWN;
        }
        return found ? Readability.UNREADABLE : Readability.MISSING;
    }

    private BitSet pieces(Timestamp version) {
        var pieces = new BitSet();
        devices.stream()
                .flatMapToLong(device -> device.status().indexesOf(version))
                .filter(index -> index >= 0 && index < redundancy.copies())
                .forEach(index -> pieces.set((int) index));
        return pieces;
    }

    /** Whether the newest version has too few fragments within reach. */
    boolean lacksFragments() {
        return newest().exists() && newest().committed() && condition(Timestamp.ZERO) != Readability.READABLE;
    }

    boolean isWhole() {
        return count(State.CURRENT) == placement.primaries().size();
    }

    private long count(State state) {
        DeviceStatus newest = newest();
        return devices.stream()
                .filter(device -> device.position() != null && device.stateBeside(newest) == state)
                .count();
    }

    boolean foundNothing() {
        return devices.stream().allMatch(device -> device.version().equals(Timestamp.ZERO));
    }

    String summary() {
        int primaries = placement.primaries().size();
        String share = " of " + primaries + " primaries";
        if (lacksFragments()) {
            return "unreadable, with "
                    + HumanUnits.count(pieces(newest().version()).cardinality(), "fragment")
                    + " within reach where it needs " + redundancy.bodiesNeeded();
        }
        if (newest().exists()) {
            return "current on " + count(State.CURRENT) + share;
        }
        if (foundNothing()) {
            long silent = primaries - count(State.MISSING);
            return silent == 0
                    ? "not found, by " + primaries + share
                    : "not seen, but " + silent + share + " could not tell";
        }
        return count(State.DELETED) > 0 ? "deleted on " + count(State.DELETED) + share : "committed on none" + share;
    }
}
