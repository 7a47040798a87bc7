package org.needletail.it.faults.sim;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.needletail.it.faults.Blueprint;
import org.needletail.it.faults.Operation;
import org.needletail.it.faults.check.Violation.Rule;
import org.needletail.it.faults.disk.DiskState;

/** Mistakes that a store could make, each with the rule that it breaks, and a few steps that bring it out. */
enum PlantedBug {
    SKIPPED_SYNC,
    SKIPPED_SYNC_OF_RECORDS,
    COMMIT_BEFORE_QUORUM,
    REVERT_REMOVES_EARLY,
    IGNORED_TOMBSTONE,
    IGNORED_PROTECTION,
    HANDOFF_KEEPS_ITS_COPY,
    ARCHIVE_IS_LISTED,
    NO_RESTAMP,
    HANDOFF_COUNTS,
    CONDITION_ONLY_AT_THE_START,
    ONE_REPLICAS_LISTING;

    private static final String OBJECTS = "object-server/src/main/java/org/needletail/object/";
    private static final String CLIENT = "cluster-client/src/main/java/org/needletail/cluster/";
    private static final String REVERT = "replicator/src/main/java/org/needletail/replicator/pass/RevertJob.java";
    private static final int NAMES = 4;

    Edit edit() {
        return switch (this) {
            case SKIPPED_SYNC ->
                new Edit(
                        "diskfile/src/main/java/org/needletail/diskfile/swift/TemporaryFile.java",
                        "file.force(true);",
                        "");
            case SKIPPED_SYNC_OF_RECORDS ->
                new Edit(
                        "diskfile/src/main/java/org/needletail/diskfile/records/RecordObject.java",
                        "requireNonNull(known).store.sync(write);",
                        "");
            case COMMIT_BEFORE_QUORUM -> new Edit(CLIENT + "upload/Upload.java", " || !decision.join()", "");
            case REVERT_REMOVES_EARLY -> new Edit(REVERT, "!staying.contains(item)", "true");
            case IGNORED_TOMBSTONE ->
                new Edit(CLIENT + "download/ReadTally.java", "newestTombstone.isAfter(newestDurable) || ", "");
            case IGNORED_PROTECTION ->
                new Edit(
                        OBJECTS + "server/ObjectRequest.java",
                        "guard.protects(object.metadata(), timeOf(write))",
                        "false");
            case HANDOFF_KEEPS_ITS_COPY -> new Edit(REVERT, "!staying.contains(item)", "false");
            case NO_RESTAMP ->
                new Edit(CLIENT + "upload/Upload.java", "if (ordered && !overtaken.isEmpty())", "if (false)");
            case HANDOFF_COUNTS ->
                new Edit(
                        CLIENT + "upload/Upload.java",
                        "onPrimaries.set(outcome.slot(), outcome.onPrimary());",
                        "onPrimaries.set(outcome.slot());");
            case CONDITION_ONLY_AT_THE_START ->
                new Edit(CLIENT + "upload/Upload.java", "if (condition != null)", "if (false)");
            case ONE_REPLICAS_LISTING ->
                new Edit(
                        "listing-server/src/main/java/org/needletail/listing/server/QuorumSync.java",
                        "request.is(\"GET\") ?",
                        "false ?");
            case ARCHIVE_IS_LISTED ->
                new Edit(CLIENT + "upload/ArchiveEncoder.java", "\"Etag\", etag", "\"Etag\", archiveEtags[index]");
        };
    }

    Rule rule() {
        return switch (this) {
            case SKIPPED_SYNC, SKIPPED_SYNC_OF_RECORDS, COMMIT_BEFORE_QUORUM, REVERT_REMOVES_EARLY ->
                Rule.ACKNOWLEDGED_WRITES_LAST;
            case IGNORED_TOMBSTONE -> Rule.DELETED_OBJECTS_STAY_DELETED;
            case IGNORED_PROTECTION -> Rule.PROTECTED_OBJECTS_STAY;
            case HANDOFF_KEEPS_ITS_COPY -> Rule.COPIES_ARE_ON_THEIR_PRIMARIES;
            case NO_RESTAMP, HANDOFF_COUNTS, CONDITION_ONLY_AT_THE_START -> Rule.OBJECTS_ARE_LINEARIZABLE;
            case ONE_REPLICAS_LISTING -> Rule.LISTINGS_HAVE_ACKNOWLEDGED_WRITES;
            case ARCHIVE_IS_LISTED -> Rule.LISTINGS_MATCH_OBJECTS;
        };
    }

    Plan plan() {
        List<Step> steps = new ArrayList<>(
                switch (this) {
                    case SKIPPED_SYNC, SKIPPED_SYNC_OF_RECORDS ->
                        List.of(
                                each(Operation.Kind.PUT, "rep3", 10),
                                new Step.Crash(Blueprint.NODES, Step.Death.POWER_CUT_FORGETS_ALL, 1, 0));
                    case COMMIT_BEFORE_QUORUM ->
                        List.of(
                                each(Operation.Kind.PUT, "ec42", 10),
                                disksOfFirst(3, DiskState.UNSYNCABLE),
                                each(Operation.Kind.PUT, "ec42", 20));
                    case REVERT_REMOVES_EARLY ->
                        List.of(
                                new Step.BadLinks(List.of(3, 4, 5), List.of(1, 2), true, Link.State.CUT, 0),
                                each(Operation.Kind.PUT, "ec42", 10),
                                new Step.Work(List.of(), List.of(new Step.Pass(3, "object-reconstructor"))),
                                new Step.Work(List.of(), List.of(new Step.Pass(4, "object-reconstructor"))));
                    case IGNORED_TOMBSTONE ->
                        List.of(
                                each(Operation.Kind.PUT, "rep3", 10),
                                disksOfFirst(1, DiskState.READ_ONLY),
                                each(Operation.Kind.DELETE, "rep3", 20));
                    case IGNORED_PROTECTION ->
                        List.of(
                                each(
                                        Operation.Kind.PUT,
                                        "rep3",
                                        10,
                                        new Operation.Lifepoints("reps=3, deletable=no", 600, "reps=3")),
                                each(Operation.Kind.PUT, "rep3", 20));
                    case HANDOFF_KEEPS_ITS_COPY ->
                        List.of(
                                new Step.BadLinks(List.of(2, 3, 4, 5), List.of(1), true, Link.State.CUT, 0),
                                each(Operation.Kind.PUT, "rep3", 10),
                                new Step.Mend(),
                                new Step.Heal());
                    case NO_RESTAMP ->
                        List.of(
                                new Step.Skew(Blueprint.PROXIES.getLast(), Duration.ofHours(-1)),
                                each(Operation.Kind.PUT, "rep3", 10),
                                bySecondProxy(each(Operation.Kind.PUT, "rep3", 20)));
                    case HANDOFF_COUNTS ->
                        List.of(
                                each(Operation.Kind.PUT, "rep3", 10),
                                cut(List.of(5), List.of(1, 2)),
                                each(Operation.Kind.PUT, "rep3", 20),
                                new Step.Mend(),
                                cut(List.of(6), List.of(3, 4)),
                                bySecondProxy(each(Operation.Kind.GET, "rep3", 30)));
                    case CONDITION_ONLY_AT_THE_START ->
                        IntStream.range(0, 4)
                                .<Step>mapToObj(round -> new Step.Work(
                                        IntStream.range(0, 8)
                                                .mapToObj(i -> new Step.Call(
                                                        Blueprint.PROXIES.get(i % 2),
                                                        new Operation(
                                                                10 + 8 * round + i,
                                                                Operation.Kind.SWAP,
                                                                "rep3/o" + round,
                                                                300_000,
                                                                null)))
                                                .toList(),
                                        List.of()))
                                .toList();
                    case ONE_REPLICAS_LISTING ->
                        Blueprint.NODES.stream()
                                .<Step>flatMap(node -> Stream.of(
                                        cut(List.of(1, 2, 3, 4, 5), List.of(node)),
                                        each(Operation.Kind.PUT, "rep3", 100 * node),
                                        new Step.Mend(),
                                        each(Operation.Kind.GET, "rep3", 100 * node + 10),
                                        each(Operation.Kind.GET, "rep3", 100 * node + 20),
                                        each(Operation.Kind.GET, "rep3", 100 * node + 30)))
                                .toList();
                    case ARCHIVE_IS_LISTED -> List.of(each(Operation.Kind.PUT, "ec42", 10), new Step.Heal());
                });
        steps.addAll(List.of(new Step.Mend(), new Step.Inspect(List.of())));
        return new Plan(
                        steps,
                        rule() == Rule.OBJECTS_ARE_LINEARIZABLE || rule() == Rule.LISTINGS_HAVE_ACKNOWLEDGED_WRITES)
                .in(this == SKIPPED_SYNC_OF_RECORDS ? Plan.Format.NEEDLETAIL : Plan.Format.SWIFT);
    }

    private static Step cut(List<Integer> from, List<Integer> to) {
        return new Step.BadLinks(from, to, false, Link.State.CUT, 0);
    }

    private static Step bySecondProxy(Step work) {
        return new Step.Work(
                ((Step.Work) work)
                        .calls().stream()
                                .map(call -> new Step.Call(Blueprint.PROXIES.getLast(), call.operation()))
                                .toList(),
                List.of());
    }

    private static Step each(Operation.Kind kind, String container, int firstId) {
        return each(kind, container, firstId, null);
    }

    private static Step each(Operation.Kind kind, String container, int firstId, Operation.Lifepoints lifepoints) {
        int length = kind == Operation.Kind.PUT ? Blueprint.SEGMENT : 0;
        return new Step.Work(
                IntStream.range(0, NAMES)
                        .mapToObj(i -> new Operation(firstId + i, kind, container + "/o" + i, length, lifepoints))
                        .map(operation -> new Step.Call(Blueprint.PROXIES.getFirst(), operation))
                        .toList(),
                List.of());
    }

    private static Step disksOfFirst(int nodes, DiskState state) {
        return new Step.BadDisks(
                Blueprint.DEVICES.stream()
                        .filter(device -> Blueprint.nodeOf(device) <= nodes)
                        .toList(),
                state,
                0);
    }
}
