package org.needletail.monitor.text;

import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.needletail.monitor.HumanUnits;
import org.needletail.monitor.audit.LostObject;
import org.needletail.monitor.node.OffsiteCopy;
import org.needletail.monitor.status.ClusterStatus;
import org.needletail.monitor.status.ClusterStatus.Copies;
import org.needletail.monitor.status.ClusterStatus.Drive;
import org.needletail.monitor.status.ClusterStatus.Due;
import org.needletail.monitor.status.ClusterStatus.Node;
import org.needletail.monitor.status.ClusterStatus.Server;

/** A status for a terminal. The verdict comes last, where it stays on the screen. */
public final class StatusText {
    private StatusText() {}

    public static String of(ClusterStatus status, boolean everyDevice) {
        Table devices = devices(status.nodes(), everyDevice);
        return Stream.of(
                        nodes(status.nodes()).toString(),
                        devices.isEmpty() ? "" : devices.toString(),
                        rings(status).toString(),
                        work(status).toString(),
                        lines("Note: ", status.notes()),
                        status.ok()
                                ? verdict(status)
                                : HumanUnits.count(status.problems().size(), "problem") + ":\n"
                                        + lines("- ", status.problems()))
                .filter(part -> !part.isEmpty())
                .collect(Collectors.joining("\n\n"));
    }

    private static String verdict(ClusterStatus status) {
        return (status.notes().isEmpty() ? "All is well" : "No problem was found, but not everything was checked")
                + ", as of " + Instant.ofEpochSecond(status.time()) + " and the times above.";
    }

    /** One line for each object, for scripts too. */
    public static String of(LostObject object) {
        return String.join(
                "\t",
                object.missing() ? "missing" : "incomplete",
                Instant.ofEpochSecond(object.since()).toString(),
                Table.printable(object.path().substring(1)));
    }

    private static String lines(String lead, List<String> sentences) {
        return sentences.stream()
                .map(sentence -> lead + Table.printable(sentence) + ".")
                .collect(Collectors.joining("\n"));
    }

    private static Table nodes(List<Node> nodes) {
        var table = new Table("NODE", "STATE", "RINGS", "DEVICES", "USED", "SIZE", "FULLEST");
        for (Node node : nodes) {
            List<Drive> measured =
                    node.devices().stream().filter(drive -> drive.size() > 0).toList();
            List<List<String>> differing = node.servers().stream()
                    .map(Server::differingFiles)
                    .filter(Objects::nonNull)
                    .toList();
            table.add(
                    node.name(),
                    !node.answers() ? "down" : node.servers().stream().allMatch(Server::up) ? "up" : "partly up",
                    node.servers().stream()
                                    .map(Server::unloadedFiles)
                                    .anyMatch(files -> files != null && !files.isEmpty())
                            ? "not loaded"
                            : differing.isEmpty()
                                    ? null
                                    : differing.stream().allMatch(List::isEmpty) ? "agree" : "differ",
                    node.devices().stream()
                                    .filter(drive -> drive.state() == Drive.State.OK)
                                    .count() + " of " + node.devices().size() + " ok",
                    measured.isEmpty()
                            ? null
                            : HumanUnits.bytes(
                                    measured.stream().mapToLong(Drive::used).sum()),
                    measured.isEmpty()
                            ? null
                            : HumanUnits.bytes(
                                    measured.stream().mapToLong(Drive::size).sum()),
                    measured.stream()
                            .map(Drive::percentUsed)
                            .max(Long::compare)
                            .map(percent -> percent + "%")
                            .orElse(null));
        }
        return table;
    }

    private static Table devices(List<Node> nodes, boolean all) {
        var table = new Table("DEVICE", "STATE", "USED", "SIZE", "FILL", "BEHIND IN");
        for (Node node : nodes) {
            for (Drive drive : node.devices()) {
                boolean measured = drive.size() > 0;
                if (all
                        || (node.answers()
                                && drive.state() != Drive.State.OK
                                && drive.state() != Drive.State.UNKNOWN)) {
                    table.add(
                            node.name() + "/" + drive.name(),
                            drive.state(),
                            measured ? HumanUnits.bytes(drive.used()) : null,
                            measured ? HumanUnits.bytes(drive.size()) : null,
                            measured ? drive.percentUsed() + "%" : null,
                            drive.behind() > 0 ? HumanUnits.count(drive.behind(), "partition") : null);
                }
            }
        }
        return table;
    }

    private static Table rings(ClusterStatus status) {
        var table = new Table(
                "RING",
                "SCHEME",
                "PARTITIONS",
                "COMPARED",
                "REPAIR PASSED",
                "LACK COPIES",
                "WORST CAN LOSE",
                "AND STILL SERVE",
                "CONSISTENCY");
        for (Copies ring : status.rings()) {
            boolean whole = ring.compared() == ring.partitions();
            table.add(
                    ring.name(),
                    ring.scheme(),
                    HumanUnits.number(ring.partitions()),
                    whole ? "all" : ring.compared() == 0 ? "none" : HumanUnits.number(ring.compared()),
                    passed(ring.sync(), status.time()),
                    HumanUnits.number(ring.lacking()) + (whole ? "" : " known"),
                    ring.spare() < 0
                            ? "unreadable"
                            : (ring.unexamined() > 0 ? "at most " : "") + ring.spare() + " more",
                    ring.serving().spare() < 0 ? "not serving" : ring.serving().spare() + " more",
                    ring.serving().consistency());
        }
        return table;
    }

    private static @Nullable String passed(ClusterStatus.Sync sync, long now) {
        if (sync.checkedAt() == null) {
            return sync.unreported() > 0 ? "not yet" : null;
        }
        return sync.unreported() > 0 ? "in part" : HumanUnits.ago(sync.checkedAt(), now) + " ago";
    }

    private static Table work(ClusterStatus status) {
        ClusterStatus.Repair repair = status.repair();
        String atLeast = repair.capped() ? "at least " : "";
        var table = new Table("WORK", "BACKLOG");
        table.add(
                "repair",
                repair.reporting() == 0
                        ? "unknown: no server has made a pass"
                        : HumanUnits.count(repair.found(), "partition") + " found, "
                                + HumanUnits.number(repair.handovers())
                                + " to revert, " + HumanUnits.number(repair.waiting()) + " waiting"
                                + (repair.reporting() < repair.servers()
                                        ? ", on the " + repair.reporting() + " of " + repair.servers()
                                                + " servers that report"
                                        : ""));
        ClusterStatus.Audit audit = status.audit();
        table.add(
                "lost objects",
                (audit.capped() ? "at least " : "")
                        + HumanUnits.number(audit.lost())
                        + (audit.checkedAt() == null
                                ? " known"
                                : ", by a check of every listing that began "
                                        + HumanUnits.ago(audit.checkedAt(), status.time()) + " ago"));
        table.add("listing updates", atLeast + HumanUnits.number(repair.pendingUpdates()));
        table.add("quarantined", atLeast + HumanUnits.number(repair.quarantined()));
        table.add("lifepoints", due(status.lifepoints()));
        for (OffsiteCopy copy : status.offsite()) {
            table.add(
                    "off-site " + copy.gateway(),
                    (copy.lagSeconds() == null ? "never complete" : HumanUnits.span(copy.lagSeconds()) + " behind")
                            + ", with " + HumanUnits.count(copy.objects(), "object") + " in "
                            + HumanUnits.bytes(copy.bytes()));
        }
        if (status.offsite().isEmpty()) {
            table.add("off-site", "no copy is reported");
        }
        return table;
    }

    private static String due(@Nullable Due due) {
        if (due == null) {
            return "off";
        }
        if (due.error() != null) {
            return "unknown: " + due.error();
        }
        return (due.capped() ? "at least " : "") + HumanUnits.number(due.due()) + " due"
                + (due.due() > 0 ? ", the first for " + HumanUnits.span(due.oldestSeconds()) : "");
    }
}
