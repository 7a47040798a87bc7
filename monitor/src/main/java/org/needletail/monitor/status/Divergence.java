package org.needletail.monitor.status;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.time.Duration;
import java.util.BitSet;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.FolderState;
import org.needletail.diskfile.ObjectFile;
import org.needletail.monitor.node.ReconExtensions;
import org.needletail.node.tasks.TaskGroup;
import org.needletail.transport.Query;

/**
 * Who lacks what in a partition whose copies differ, by the names of the files in the suffixes that differ.
 *
 * @param behind the positions of the primaries that lack a write, a POST or a delete
 * @param lacking for each live object that some lack, the positions of those without its newest data
 * @param complete whether every suffix that differs was looked into
 */
record Divergence(BitSet behind, Set<BitSet> lacking, boolean complete) {
    private static final int MAX_SUFFIXES = 64;
    private static final int AT_ONCE = 8;
    private static final Duration TIME_FOR_A_RING = Duration.ofSeconds(3);

    /** Looks into as many as there is time for, those with a lone copy first. */
    static Map<Integer, Divergence> in(Map<Integer, Agreement> sample, PartitionComparison ring) {
        long deadline = System.nanoTime() + TIME_FOR_A_RING.toNanos();
        List<Map.Entry<Integer, Agreement>> ambiguous = sample.entrySet().stream()
                .filter(partition -> partition.getValue().isAmbiguous())
                .sorted(Comparator.comparingLong(
                        partition -> partition.getValue().smallestGroup()))
                .toList();
        List<Optional<Divergence>> looks = TaskGroup.map(
                ambiguous,
                AT_ONCE,
                partition -> System.nanoTime() - deadline < 0
                        ? new Inquiry(
                                        ring,
                                        partition.getKey(),
                                        partition.getValue().digests().keySet())
                                .run()
                        : Optional.empty());
        Map<Integer, Divergence> found = new HashMap<>();
        for (int i = 0; i < looks.size(); i++) {
            int partition = ambiguous.get(i).getKey();
            looks.get(i).ifPresent(each -> found.put(partition, each));
        }
        return found;
    }

    private record Inquiry(PartitionComparison ring, int partition, Set<Integer> positions) {
        Optional<Divergence> run() {
            try {
                Map<Integer, JsonNode> hashes = ask(ReconExtensions.SUFFIXES, List.of());
                List<String> differing = keysIn(hashes).stream()
                        .filter(suffix -> hashes.values().stream()
                                        .map(all -> all.path(suffix).asText())
                                        .distinct()
                                        .count()
                                > 1)
                        .toList();
                List<String> some = differing.stream().limit(MAX_SUFFIXES).toList();
                if (some.isEmpty()) {
                    return Optional.of(new Divergence(new BitSet(), Set.of(), true));
                }
                // What is newest is taken from one look and who has it from the next, which a write under way has
                // reached.
                Map<Integer, JsonNode> first = ask(ReconExtensions.FILES, some);
                Map<Integer, JsonNode> second = ask(ReconExtensions.FILES, some);
                var found = new Divergence(new BitSet(), new HashSet<>(), some.size() == differing.size());
                keysIn(first).forEach(object -> found.add(states(first, object).values(), states(second, object)));
                return Optional.of(found);
            } catch (IOException silentOrEarlierRelease) {
                return Optional.empty();
            }
        }

        private Map<Integer, JsonNode> ask(String route, List<String> suffixes) throws IOException {
            Query query = Query.NONE
                    .with("folder", ring.policy().qualify("objects"))
                    .with("partition", Integer.toString(partition))
                    .with("suffixes", String.join(",", suffixes));
            Map<Integer, JsonNode> answers = new HashMap<>();
            for (int position : positions) {
                answers.put(
                        position,
                        ring.callers().inquire(ring.ring().primaries(partition).get(position), route, query));
            }
            return answers;
        }

        private static Set<String> keysIn(Map<Integer, JsonNode> answers) {
            Set<String> keys = new TreeSet<>();
            answers.values().forEach(answer -> answer.forEachEntry((key, _) -> keys.add(key)));
            return keys;
        }

        private Map<Integer, FolderState> states(Map<Integer, JsonNode> answers, String object) {
            Map<Integer, FolderState> states = new HashMap<>();
            answers.forEach((position, files) -> states.put(
                    position,
                    FolderState.of(
                            files.path(object)
                                    .valueStream()
                                    .map(JsonNode::asText)
                                    .toList(),
                            ring.policy().isErasureCoded())));
            return states;
        }
    }

    private void add(Collection<FolderState> before, Map<Integer, FolderState> after) {
        Timestamp version = before.stream().map(Divergence::version).reduce(Timestamp.ZERO, Timestamp::max);
        Timestamp changed = before.stream().map(Divergence::changedAt).reduce(Timestamp.ZERO, Timestamp::max);
        boolean deleted = before.stream().anyMatch(state -> state.deletedAt().equals(version));
        var without = new BitSet();
        after.forEach((position, state) -> {
            boolean older = version.isAfter(version(state));
            // A tombstone matters only to a copy that has something older.
            if (deleted ? older && state.durable() != null : older || changed.isAfter(changedAt(state))) {
                behind.set(position);
            }
            without.set(
                    position,
                    !deleted
                            && older
                            && state.data().stream()
                                    .noneMatch(file -> file.timestamp().equals(version)));
        });
        if (!without.isEmpty()) {
            lacking.add(without);
        }
    }

    /** Of the committed data, or of the delete. */
    private static Timestamp version(FolderState state) {
        return Timestamp.max(requireNonNullElse(state.durable(), Timestamp.ZERO), state.deletedAt());
    }

    private static Timestamp changedAt(FolderState state) {
        return state.metas().stream().map(ObjectFile::timestamp).reduce(version(state), Timestamp::max);
    }
}
