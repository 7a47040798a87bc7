package org.needletail.cluster.layer;

import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Redundancy;
import org.needletail.common.Timestamp;

/** What each primary says of one object, expired or not. Handoffs are not asked: nothing that is decided on it rests on them. */
public record QuorumHead(
        Redundancy redundancy,
        List<Report> reports,
        int failedDrives,
        @Nullable ObjectInfo latest) {
    /**
     * One primary's answer.
     *
     * @param version of its data or its tombstone; zero for neither
     */
    public record Report(Timestamp version, boolean hasData) {}

    /** The newest version, with the newest update that any primary has; empty if it is deleted or absent. */
    public Optional<ObjectInfo> current() {
        return Optional.ofNullable(latest);
    }

    public QuorumHead map(UnaryOperator<ObjectInfo> change) {
        return new QuorumHead(
                redundancy, reports, failedDrives, current().map(change).orElse(null));
    }

    /** Whether enough have answered that no write which a majority took can have been missed. */
    public boolean isSure() {
        return reports.size() >= redundancy.majorityWitnesses();
    }

    /** Whether all have answered that still have a drive, so that nothing at all has been missed. */
    public boolean isComplete() {
        return reports.size() >= redundancy.witnesses() && reports.size() + failedDrives == redundancy.copies();
    }

    /** Of the newest data or tombstone; zero for neither. */
    public Timestamp newest() {
        return reports.stream().map(Report::version).reduce(Timestamp.ZERO, Timestamp::max);
    }

    /** Whether a majority has the data of this version. */
    public boolean isSafe(Timestamp version) {
        return isMajority(report -> report.hasData && report.version.equals(version));
    }

    /** Whether a majority has something newer than this version, so that it will never be wanted again. */
    public boolean hasOutgrown(Timestamp version) {
        return isMajority(report -> report.version.isAfter(version));
    }

    private boolean isMajority(Predicate<Report> test) {
        return reports.stream().filter(test).count() >= redundancy.majorityQuorum();
    }
}
