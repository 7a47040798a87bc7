package org.needletail.monitor.locate;

import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Backend;
import org.needletail.cluster.ObjectHeaders;
import org.needletail.common.Json;
import org.needletail.common.Timestamp;
import org.needletail.monitor.locate.Location.State;
import org.needletail.ring.Device;
import org.needletail.transport.Endpoint;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;

/**
 * One device's answer to a HEAD.
 *
 * @param position among the primaries; null on a handoff
 * @param status 0 if there was no answer
 * @param committed false for an archive that was given only when asked for by version
 */
record Sighting(Device device, @Nullable Integer position, int status, Headers headers, boolean committed) {
    boolean exists() {
        return status / 100 == 2;
    }

    /** Whether it told neither what it holds, nor that its drive has failed. */
    boolean isSilent() {
        return !exists() && status != 404 && status != 507;
    }

    boolean isEmptyArchive() {
        return headers.number(ObjectHeaders.EC_CONTENT_LENGTH).orElse(-1) == 0;
    }

    /** The fragment indexes of that version on the device, committed or not. A replica counts as index 0. */
    LongStream indexesOf(Timestamp wanted) {
        LongStream given = exists() && version().equals(wanted)
                ? LongStream.of(headers.number(ObjectHeaders.EC_FRAGMENT_INDEX).orElse(0))
                : LongStream.empty();
        return LongStream.concat(
                given,
                Json.read(headers.get(Backend.FRAGMENTS, "{}")).stream()
                        .flatMap(all -> all.path(wanted.internal()).valueStream())
                        .mapToLong(index -> index.asLong(-1)));
    }

    /** Of the last write, POST or delete; zero if it knows of none. */
    Timestamp changedAt() {
        // A listing gives the time at which this replica was made, which differs from device to device.
        String posted = headers.has(Backend.PUT_TIMESTAMP) ? Backend.METADATA_TIMESTAMP : Backend.CHANGED_AT;
        return Timestamp.max(time(posted), version());
    }

    /** Of the data, or of the delete. */
    Timestamp version() {
        if (headers.has(Backend.PUT_TIMESTAMP)) {
            return time(exists() ? Backend.PUT_TIMESTAMP : Backend.DELETE_TIMESTAMP);
        }
        return headers.timestamp(Backend.DATA_TIMESTAMP).orElseGet(() -> time(Backend.CHANGED_AT));
    }

    private Timestamp time(String header) {
        return headers.timestamp(header).orElse(Timestamp.ZERO);
    }

    State stateBeside(Sighting newest) {
        if (!exists() && status != 404) {
            return status == 0 ? State.UNREACHABLE : State.FAILED;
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

    Location.Copy describe(Sighting newest) {
        Timestamp version = version();
        return new Location.Copy(
                position,
                new Endpoint(device.ip(), device.port()).toString(),
                device.name(),
                device.region(),
                device.zone(),
                stateBeside(newest),
                version.equals(Timestamp.ZERO) ? null : version.internal(),
                number(ObjectHeaders.EC_FRAGMENT_INDEX),
                exists() ? number("X-Container-Bytes-Used", "X-Account-Bytes-Used", Http.CONTENT_LENGTH) : null);
    }

    private @Nullable Long number(String... names) {
        return Stream.of(names)
                .flatMap(name -> headers.number(name).stream().boxed())
                .findFirst()
                .orElse(null);
    }
}
