package org.needletail.monitor.locate;

import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.wire.ReplicaStatus;
import org.needletail.common.Timestamp;
import org.needletail.monitor.locate.Location.State;
import org.needletail.ring.Device;
import org.needletail.transport.Endpoint;

/**
 * One device's part in a {@link ReplicaSurvey}.
 *
 * @param position among the primaries; null on a handoff
 * @param committed false for an archive that was given only when asked for by version
 */
record DeviceStatus(Device device, @Nullable Integer position, ReplicaStatus status, boolean committed) {
    boolean exists() {
        return status.exists();
    }

    /** Whether it told neither what it holds, nor that its drive has failed. */
    boolean isSilent() {
        return !exists() && !status.isAbsent() && !status.hasFailedDrive();
    }

    Timestamp changedAt() {
        return status.changedAt();
    }

    Timestamp version() {
        return status.version();
    }

    State stateBeside(DeviceStatus newest) {
        if (!exists() && !status.isAbsent()) {
            return status.isUnreachable() ? State.UNREACHABLE : State.FAILED;
        }
        if (!committed) {
            return State.UNCOMMITTED;
        }
        if (!exists() && version().equals(Timestamp.ZERO)) {
            return State.MISSING;
        }
        if (newest.version().isAfter(version()) || newest.changedAt().isAfter(changedAt())) {
            return State.STALE;
        }
        return exists() ? State.CURRENT : State.DELETED;
    }

    Location.Copy describe(DeviceStatus newest) {
        Timestamp version = version();
        return new Location.Copy(
                position,
                new Endpoint(device.ip(), device.port()).toString(),
                device.name(),
                device.region(),
                device.zone(),
                stateBeside(newest),
                version.equals(Timestamp.ZERO) ? null : version.internal(),
                boxed(status.fragmentIndex()),
                exists() ? boxed(status.bytes()) : null);
    }

    private static @Nullable Long boxed(OptionalLong number) {
        return number.isPresent() ? number.getAsLong() : null;
    }
}
