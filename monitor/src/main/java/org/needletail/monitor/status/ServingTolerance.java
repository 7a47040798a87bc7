package org.needletail.monitor.status;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.LongStream;
import org.needletail.cluster.Redundancy;
import org.needletail.common.Text;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;
import org.needletail.transport.Endpoint;

/** Works out how many more devices the worst partition of a ring can lose, and still take every kind of request. */
record ServingTolerance(
        Ring ring, String folder, Redundancy redundancy, Map<Endpoint, Probe> probes, Predicate<Device> isLost) {
    /** {@code fewestVoters} is of the primaries that are up and have caught up, in the worst partition. */
    record Tolerance(ClusterStatus.Serving serving, int fewestVoters) {}

    Tolerance count() {
        Set<Integer> troubled = new HashSet<>();
        Map<Device, Set<Integer>> catchingUp = new HashMap<>();
        for (Device device : ring.devices()) {
            List<Integer> partitions = Optional.ofNullable(probes.get(ServerCalls.serverOf(device)))
                    .flatMap(Probe::running)
                    .filter(_ -> redundancy.isStrong())
                    .map(running ->
                            running.catchingUp().getOrDefault(folder, Map.of()).get(device.name()))
                    .orElse(List.of());
            catchingUp.put(device, Set.copyOf(partitions));
            partitions.stream()
                    .filter(partition -> partition < ring.partitionCount())
                    .forEach(troubled::add);
        }
        int waiting = troubled.size();
        ring.devices().stream()
                .filter(isLost)
                .flatMapToLong(device -> LongStream.of(ring.assignmentsOf(device)))
                .forEach(each -> troubled.add(Ring.partitionIn(each)));
        int spare = spare(redundancy.copies(), redundancy.copies(), redundancy.copies());
        int fewestVoters = redundancy.copies();
        for (int partition : troubled) {
            List<Device> primaries = ring.primaries(partition);
            List<Device> up = primaries.stream().filter(isLost.negate()).toList();
            int voters = (int) up.stream()
                    .filter(device -> !requireNonNull(catchingUp.get(device)).contains(partition))
                    .count();
            spare = Math.min(spare, spare(primaries.size(), up.size(), voters));
            fewestVoters = Math.min(fewestVoters, voters);
        }
        return new Tolerance(
                new ClusterStatus.Serving(
                        Text.lowerAscii(redundancy.consistency().name()), spare, waiting),
                fewestVoters);
    }

    /** Handoffs take the place of primaries for writes, but for the majority that strong consistency needs. */
    private int spare(int primaries, int up, int voters) {
        int toRead = up - redundancy.bodiesNeeded();
        int toVote = Math.max(voters - (primaries / 2 + 1), up == primaries ? 0 : -1);
        return Math.max(-1, redundancy.isStrong() ? Math.min(toRead, toVote) : toRead);
    }
}
