package org.needletail.cluster.lifepoints;

import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Backend;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Fanout;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Redundancy;
import org.needletail.cluster.Retention;
import org.needletail.cluster.Target;
import org.needletail.common.Timestamp;
import org.needletail.ring.Device;
import org.needletail.transport.Headers;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** What every primary says of one object, expired or not. Handoffs are not asked: nothing that is decided here rests on them. */
public final class Census {
    private final Redundancy redundancy;
    private final List<Report> reports;
    private final int failedDrives;

    /**
     * One primary's answer.
     *
     * @param version of its data or its tombstone; zero for neither
     * @param object null unless it has data
     */
    private record Report(Timestamp version, @Nullable Description object) {}

    private Census(Redundancy redundancy, List<Response> answers) {
        this.redundancy = redundancy;
        reports = answers.stream().filter(Census::isReport).map(Census::report).toList();
        failedDrives =
                (int) answers.stream().filter(answer -> answer.status() == 507).count();
    }

    /** Waits for every primary, or if {@code hurried} only a moment longer than it takes to be {@link #isSure sure}. */
    public static Census take(Cluster cluster, NodeClient nodes, Address address, boolean hurried) throws IOException {
        Placement placement = cluster.placeObject(address.policy(), address.name());
        Redundancy redundancy = Redundancy.of(cluster, address.policy(), placement);
        Request head = Request.of("HEAD", placement.path());
        head.headers().set(Backend.POLICY_INDEX, address.policy().index()).set(Backend.REPLICATION, "true");
        // Whoever waits for all may go on to remove something on their word.
        head.headers().set(Backend.CERTAIN, hurried ? null : "true");
        try (var calls = new Fanout<Response>(_ -> {})) {
            for (Device primary : placement.primaries()) {
                calls.start(() -> nodes.call(
                        Target.of(primary, placement.partition()),
                        head.withHeaders(head.headers().copy())));
            }
            return new Census(
                    redundancy,
                    calls.gather(
                            answers -> hurried
                                    && answers.stream().filter(Census::isReport).count()
                                            >= redundancy.protectionWitnesses(),
                            nodes.afterQuorum()));
        }
    }

    private static boolean isReport(Response answer) {
        return answer.status() == 200 || answer.status() == 404;
    }

    private static Report report(Response answer) {
        Timestamp changedAt = answer.headers().timestamp(Backend.CHANGED_AT).orElse(Timestamp.ZERO);
        Timestamp version = answer.headers().timestamp(Backend.DATA_TIMESTAMP).orElse(changedAt);
        return new Report(version, answer.isSuccess() ? new Description(version, changedAt, answer.headers()) : null);
    }

    /** Whether enough have answered that no acknowledged protection can have been missed. */
    public boolean isSure() {
        return reports.size() >= redundancy.protectionWitnesses();
    }

    /** Whether all have answered that still have a drive, so that nothing at all has been missed. */
    public boolean isComplete() {
        return reports.size() >= redundancy.witnesses() && reports.size() + failedDrives == redundancy.copies();
    }

    /** Of the newest data or tombstone; zero for neither. */
    public Timestamp newest() {
        return reports.stream().map(Report::version).reduce(Timestamp.ZERO, Timestamp::max);
    }

    /** The newest version, with the newest POST and lifepoints that any primary has; empty if it is deleted or absent. */
    public Optional<Description> current() {
        Timestamp newest = newest();
        List<Description> copies =
                reports.stream().map(Report::object).filter(Objects::nonNull).toList();
        return copies.stream()
                .filter(copy -> copy.version().equals(newest))
                .max(Comparator.comparing(Description::changedAt))
                .map(latest -> {
                    Headers metadata = latest.metadata().copy();
                    Retention.winnerIn(copies.stream().map(Description::metadata), newest)
                            .ifPresent(lifepoints -> lifepoints.storeIn(metadata));
                    return new Description(newest, latest.changedAt(), metadata);
                });
    }

    /** Whether a quorum has the data of this version. */
    public boolean isSafe(Timestamp version) {
        return isQuorum(report -> report.object != null && report.version.equals(version));
    }

    /** Whether a quorum has something newer than this version, so that it will never be wanted again. */
    public boolean hasOutgrown(Timestamp version) {
        return isQuorum(report -> report.version.isAfter(version));
    }

    private boolean isQuorum(Predicate<Report> test) {
        return reports.stream().filter(test).count() >= redundancy.protectedQuorum();
    }
}
