package org.needletail.replicator.voting;

import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Gatherers;
import java.util.stream.IntStream;
import org.needletail.cluster.wire.Target;
import org.needletail.node.disk.Disk;
import org.needletail.node.server.LocalDevices;
import org.needletail.node.tasks.TaskGroup;
import org.needletail.node.voting.Standing;
import org.needletail.node.voting.Voters;
import org.needletail.ring.Device;
import org.needletail.transport.Endpoint;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Makes a device a voter in each partition where it has all that enough of the other primaries have. Repair brings the
 * data; this only looks.
 */
public final class CatchUp {
    private static final Logger LOG = LoggerFactory.getLogger(CatchUp.class);
    /** What is found is saved after so many partitions, so that a long pass shows its gains as it goes. */
    private static final int BATCH = 256;

    private final Voters voters;
    private final LocalDevices local;
    private final Comparison comparison;
    private final Set<Endpoint> silent = new HashSet<>();

    /** Compares one device with another primary. */
    @FunctionalInterface
    public interface Comparison {
        /** The other's standing, if the device has all that the other had when this began. Throws if the other is silent. */
        Optional<Standing> standingIfMatched(Disk disk, List<Device> primaries, int own, int other, int partition)
                throws IOException;
    }

    /** For one pass. */
    public CatchUp(Voters voters, LocalDevices local, Comparison comparison) {
        this.voters = voters;
        this.local = local;
        this.comparison = comparison;
    }

    /** A failure is logged. */
    public void run(Disk disk) {
        try {
            Voters.Backlog backlog = voters.backlog(disk);
            for (List<Integer> batch : backlog.partitions().stream()
                    .gather(Gatherers.windowFixed(BATCH))
                    .toList()) {
                voters.admit(
                        backlog,
                        batch.stream()
                                .filter(partition -> TaskGroup.mayGoOn()
                                        && hasCaughtUp(disk, backlog.ring().primaries(partition), partition))
                                .collect(Collectors.toSet()));
            }
        } catch (IOException e) {
            LOG.warn(
                    "Cannot tell whether device {} has caught up in {}: {}",
                    disk.name(),
                    voters.folder(),
                    e.getMessage());
        }
    }

    /** Enough voters to meet every majority, or all the others. They must have this ring, so that the old one has no quorum left. */
    private boolean hasCaughtUp(Disk disk, List<Device> primaries, int partition) {
        String ring = Standing.of(primaries, true).primaries();
        int own = local.positionOf(disk, primaries);
        List<Standing> matched = IntStream.range(0, primaries.size())
                .filter(other -> other != own)
                .mapToObj(other -> compare(disk, primaries, own, other, partition))
                .flatMap(Optional::stream)
                .filter(standing -> standing.primaries().equals(ring))
                .toList();
        return matched.size() == primaries.size() - 1
                || matched.stream().filter(Standing::isVoter).count() >= (primaries.size() + 1) / 2;
    }

    private Optional<Standing> compare(Disk disk, List<Device> primaries, int own, int other, int partition) {
        Target target = Target.forReplication(primaries.get(other), partition);
        try {
            return silent.contains(target.server())
                    ? Optional.empty()
                    : comparison.standingIfMatched(disk, primaries, own, other, partition);
        } catch (IOException e) {
            LOG.debug("Cannot compare device {} with {}: {}", disk.name(), target, e.getMessage());
            silent.add(target.server());
            return Optional.empty();
        }
    }
}
