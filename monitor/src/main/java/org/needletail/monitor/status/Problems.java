package org.needletail.monitor.status;

import static java.util.Objects.requireNonNullElse;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.needletail.monitor.HumanUnits;
import org.needletail.monitor.node.OffsiteCopy;
import org.needletail.monitor.node.SharedFiles;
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

    private final long now;

    Problems(long now) {
        this.now = now;
    }

    List<String> all() {
        return found;
    }

    void audit(ClusterStatus.Audit audit) {
        if (!audit.examples().isEmpty()) {
            found.add((audit.capped() ? "At least " : "") + HumanUnits.count(audit.lost(), "listed object")
                    + " cannot be read" + (audit.lost() == 1 ? ": " : ", such as ")
                    + audit.examples().getFirst().path().substring(1)
                    + "; 'needletail status --lost' lists what to restore or delete");
        }
    }

    void lifepoints(Due due) {
        if (due.oldestSeconds() > MAX_LIFEPOINT_WAIT.toSeconds()) {
            found.add("A lifepoint has been due for " + HumanUnits.span(due.oldestSeconds())
                    + "; check that the health processors run");
        }
    }

    void passes(Collection<Probe> probes) {
        for (Probe probe : probes.stream()
                .sorted(Comparator.comparing(each -> each.server().toString()))
                .toList()) {
            if (probe.report() != null) {
                probe.report().passes().forEach((daemon, pass) -> {
                    if (pass.failure() != null) {
                        found.add(
                                "The last pass of " + daemon + " on " + probe.server() + " failed: " + pass.failure());
                    }
                });
            }
        }
    }

    void proxy(ClusterStatus.Proxy proxy) {
        if (proxy.reports()) {
            files("Proxy " + proxy.name(), proxy.differingFiles().stream(), proxy.unloadedFiles().stream());
            clock("proxy " + proxy.name(), proxy.clockOffset(), "the storage servers'");
        }
    }

    private void files(String subject, Stream<String> differing, Stream<String> unloaded) {
        differing
                .distinct()
                .forEach(file -> found.add(
                        subject + " has another " + file + " than this host; copy the current one to every host"));
        unloaded.distinct()
                .forEach(file -> found.add(subject + " has not loaded its " + file
                        + (file.equals(SharedFiles.SWIFT_CONF)
                                ? ", which has changed; restart it"
                                : "; its log says why")));
    }

    private void clock(String subject, double offset, String other) {
        if (Math.abs(offset) > MAX_CLOCK_OFFSET) {
            found.add("The clock of " + subject + " is " + HumanUnits.span(Math.round(Math.abs(offset)))
                    + (offset > 0 ? " ahead of " : " behind ") + other + "; keep them in step with NTP");
        }
    }

    void node(Node node) {
        if (!node.answers()) {
            found.add("Node " + node.name() + " is down: "
                    + node.servers().getFirst().error());
            return;
        }
        node.servers().stream()
                .filter(server -> !server.up())
                .forEach(server -> found.add(
                        "The " + server.kind() + " server " + server.address() + " is down: " + server.error()));
        files(
                "Node " + node.name(),
                node.servers().stream()
                        .map(Server::differingFiles)
                        .filter(Objects::nonNull)
                        .flatMap(List::stream),
                node.servers().stream()
                        .map(Server::unloadedFiles)
                        .filter(Objects::nonNull)
                        .flatMap(List::stream));
        node.servers().stream()
                .map(Server::clockOffset)
                .filter(Objects::nonNull)
                .max(Comparator.comparingDouble(Math::abs))
                .ifPresent(offset -> clock("node " + node.name(), offset, "this host's"));
        List<Drive> draining = node.devices().stream()
                .filter(drive -> !drive.draining().isEmpty())
                .toList();
        if (!draining.isEmpty()) {
            found.add("Node " + node.name() + " is draining, and still holds data on "
                    + draining.stream().map(Drive::name).collect(Collectors.joining(", "))
                    + "; keep it running, and in the rings, until that has moved");
        }
        for (Drive drive : node.devices()) {
            String subject = "Device " + drive.name() + " of node " + node.name();
            if (drive.state() == Drive.State.FAILED) {
                found.add(subject + " " + drive.error());
            } else if (NodeMap.isFull(drive.size(), drive.used())) {
                found.add(subject + " is " + drive.percentUsed() + "% full; add devices, or lower its weight");
            }
            drive.setAside()
                    .forEach((area, bytes) ->
                            found.add(subject + " has " + HumanUnits.bytes(bytes) + " set aside in " + area
                                    + (area.equals("stale")
                                            ? "/, which repair could not judge; put it back with 'needletail"
                                                    + " unquarantine --stale', or remove it"
                                            : "/, which a newer write replaced though it was protected; copy"
                                                    + " out what you need, and remove it")));
        }
    }

    void ring(Copies ring) {
        if (ring.lacking() > 0) {
            found.add(ring.name() + ": " + HumanUnits.number(ring.lacking()) + " of "
                    + HumanUnits.count(ring.partitions(), "partition")
                    + (ring.lacking() == 1 ? " lacks" : " lack") + " copies, and the worst "
                    + (ring.spare() < 0
                            ? "has too few on its primaries to be read"
                            : ring.spare() == 0
                                    ? "can take no more failures"
                                    : "can take " + (ring.unexamined() > 0 ? "at most " : "")
                                            + HumanUnits.count(ring.spare(), "more failure")));
        }
        if (ring.serving().spare() < 0 && ring.spare() >= 0 && ring.lacking() > 0) {
            found.add(ring.name() + ": some partitions have no quorum of primaries, so their requests get 503");
        }
        if (ring.serving().catchingUp() > 0) {
            found.add(ring.name() + ": in " + HumanUnits.count(ring.serving().catchingUp(), "partition")
                    + " a primary is still catching up, and counts toward no quorum");
        }
        ClusterStatus.Sync sync = ring.sync();
        if (sync.outOfSync() > 0 && ring.compared() < ring.partitions()) {
            found.add(ring.name() + ": repair left at least " + HumanUnits.number(sync.outOfSync())
                    + " out of sync in the last " + HumanUnits.ago(requireNonNullElse(sync.checkedAt(), now), now)
                    + ", such as " + String.join(", ", sync.examples()));
        }
        if (!sync.overdue().isEmpty()) {
            found.add(ring.name() + ": " + HumanUnits.count(sync.overdue().size(), "device") + ", such as "
                    + sync.overdue().getFirst()
                    + ", did not sync in " + HumanUnits.span(RepairSummary.MAX_SYNC_AGE.toSeconds())
                    + ", which keeps tombstones from being reclaimed; check that repair runs there, and read its log");
        }
    }

    void unserved(String container) {
        found.add("Container " + container + ", but no offsite-sync reports, so nothing is known to be copied;"
                + " run one on this host, a proxy's or a node's");
    }

    void offsite(OffsiteCopy copy) {
        String subject = "The off-site copy '" + copy.gateway() + "'";
        if (copy.error() != null) {
            found.add(subject + " is not complete: " + copy.error());
        } else if (copy.lagSeconds() == null) {
            found.add(subject + " has never been complete; check that offsite-sync runs");
        } else if (copy.lagSeconds() > MAX_OFFSITE_LAG.toSeconds()) {
            found.add(subject + " is " + HumanUnits.span(copy.lagSeconds()) + " behind; check that offsite-sync runs");
        } else if (copy.unprotected() > 0) {
            found.add(subject + " leaves " + HumanUnits.number(copy.unprotected())
                    + " unprotected; the status.json of offsite-sync lists them");
        }
    }
}
