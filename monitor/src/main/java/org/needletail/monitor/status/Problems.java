package org.needletail.monitor.status;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.needletail.monitor.Words;
import org.needletail.monitor.node.OffsiteCopy;
import org.needletail.monitor.status.ClusterStatus.Copies;
import org.needletail.monitor.status.ClusterStatus.Drive;
import org.needletail.monitor.status.ClusterStatus.Due;
import org.needletail.monitor.status.ClusterStatus.Node;
import org.needletail.monitor.status.ClusterStatus.Server;

/** Decides which facts mean that something is wrong, and says each in a sentence: causes first, then what follows. */
final class Problems {
    private static final double MAX_CLOCK_OFFSET = 2;
    private static final Duration MAX_LIFEPOINT_WAIT = Duration.ofHours(1);
    private static final Duration MAX_OFFSITE_LAG = Duration.ofDays(1);

    private final List<String> found = new ArrayList<>();

    private Problems() {}

    static List<String> in(List<Node> nodes, List<Copies> rings, @Nullable Due lifepoints, List<OffsiteCopy> offsite) {
        var problems = new Problems();
        nodes.forEach(problems::judge);
        rings.forEach(problems::judge);
        if (lifepoints != null && lifepoints.oldestSeconds() > MAX_LIFEPOINT_WAIT.toSeconds()) {
            problems.found.add("A lifepoint has been due for " + Words.span(lifepoints.oldestSeconds())
                    + "; check that the health processors run");
        }
        offsite.forEach(problems::judge);
        return problems.found;
    }

    private void judge(Node node) {
        if (!node.answers()) {
            found.add("Node " + node.name() + " is down: "
                    + node.servers().getFirst().error());
            return;
        }
        node.servers().stream()
                .filter(server -> !server.up())
                .forEach(server -> found.add(
                        "The " + server.kind() + " server " + server.address() + " is down: " + server.error()));
        node.servers().stream()
                .map(Server::differingFiles)
                .flatMap(files -> files == null ? Stream.empty() : files.stream())
                .distinct()
                .forEach(file -> found.add("Node " + node.name() + " has another " + file
                        + " than this host; copy the current one to every host"));
        node.servers().stream()
                .map(Server::clockOffset)
                .filter(Objects::nonNull)
                .filter(offset -> Math.abs(offset) > MAX_CLOCK_OFFSET)
                .limit(1)
                .forEach(offset ->
                        found.add("The clock of node " + node.name() + " is " + Words.span(Math.round(Math.abs(offset)))
                                + (offset > 0 ? " ahead of" : " behind") + " this host's; keep them in step with NTP"));
        for (Drive drive : node.devices()) {
            String subject = "Device " + drive.name() + " of node " + node.name();
            if (drive.state() == Drive.State.FAILED) {
                found.add(subject + " " + drive.error());
            } else if (NodeMap.isFull(drive.size(), drive.used())) {
                found.add(subject + " is " + drive.percentUsed() + "% full; add devices, or lower its weight");
            }
        }
    }

    private void judge(Copies ring) {
        if (ring.lacking() > 0) {
            found.add(ring.name() + ": " + Words.number(ring.lacking()) + " of "
                    + Words.count(ring.partitions(), "partition")
                    + (ring.lacking() == 1 ? " lacks" : " lack") + " copies, and the worst "
                    + (ring.spare() < 0
                            ? "has too few on its primaries to be read"
                            : ring.spare() == 0
                                    ? "can take no more failures"
                                    : "can take " + Words.count(ring.spare(), "more failure")));
        }
    }

    private void judge(OffsiteCopy copy) {
        String subject = "The off-site copy '" + copy.gateway() + "'";
        if (copy.error() != null) {
            found.add(subject + " is not complete: " + copy.error());
        } else if (copy.lagSeconds() != null && copy.lagSeconds() > MAX_OFFSITE_LAG.toSeconds()) {
            found.add(subject + " is " + Words.span(copy.lagSeconds()) + " behind; check that offsite-sync runs");
        } else if (copy.unprotected() > 0) {
            found.add(subject + " leaves " + Words.number(copy.unprotected())
                    + " unprotected; the status.json of offsite-sync lists them");
        }
    }
}
