package org.needletail.replicator.pass;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.needletail.cluster.wire.Target;
import org.needletail.common.conf.Policy;
import org.needletail.node.tasks.TaskGroup;
import org.needletail.object.replication.CompareEndpoint;
import org.needletail.object.replication.SyncStatus;
import org.needletail.replicator.ssync.PeerClient;
import org.needletail.transport.Endpoint;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Compares many partitions with another node in one request, which is all that an idle pass sends. Swift's nodes are
 * asked for each partition's hashes.
 */
final class PeerComparison {
    private static final int MAX_QUESTIONS = CompareEndpoint.MAX_QUESTIONS;

    private static final Logger LOG = LoggerFactory.getLogger(PeerComparison.class);

    private final PeerClient peers;
    private final RepairStrategy strategy;
    private final Duration limit;

    private record Question(LocalPartition held, int position) {
        Target target() {
            return held.target(position);
        }

        String digest() {
            return held.summary().digest(held.index());
        }

        void answer(SyncStatus status) {
            held.statuses().put(position, status);
        }
    }

    PeerComparison(PeerClient peers, RepairStrategy strategy, Duration limit) {
        this.peers = peers;
        this.strategy = strategy;
        this.limit = limit;
    }

    /** Fills in the standings: the partners', and at any sign of trouble all, so that losses side by side are seen too. */
    void run(Policy policy, List<LocalPartition> allHeld, Duration maxAge, Set<Endpoint> takenForDown)
            throws InterruptedException {
        Set<Endpoint> down = ConcurrentHashMap.newKeySet();
        down.addAll(takenForDown);
        ask(
                policy,
                maxAge,
                down,
                allHeld,
                held -> held.isHandoff()
                        ? IntStream.empty()
                        : strategy.partners(held.position(), held.primaries().size()));
        ask(
                policy,
                maxAge,
                down,
                allHeld.stream().filter(LocalPartition::isSuspect).toList(),
                held -> IntStream.range(0, held.primaries().size()));
    }

    private void ask(
            Policy policy,
            Duration maxAge,
            Set<Endpoint> down,
            List<LocalPartition> allHeld,
            Function<LocalPartition, IntStream> whom)
            throws InterruptedException {
        Map<Endpoint, List<Question>> byServer = new HashMap<>();
        for (LocalPartition held : allHeld) {
            whom.apply(held).forEach(position -> {
                if (position != held.position() && held.statuses().putIfAbsent(position, SyncStatus.DOWN) == null) {
                    byServer.computeIfAbsent(held.target(position).server(), _ -> new ArrayList<>())
                            .add(new Question(held, position));
                }
            });
        }
        byServer.keySet().removeAll(down);
        List<Runnable> calls = new ArrayList<>();
        byServer.forEach((server, questions) -> calls.add(() -> {
            try {
                for (int from = 0; from < questions.size(); from += MAX_QUESTIONS) {
                    askAtOnce(
                            policy, maxAge, questions.subList(from, Math.min(from + MAX_QUESTIONS, questions.size())));
                }
            } catch (IOException e) {
                down.add(server);
                LOG.warn("Cannot compare policy {} with {}: {}", policy.name(), server, e.getMessage());
            }
        }));
        TaskGroup.runAll(calls, limit);
    }

    private void askAtOnce(Policy policy, Duration maxAge, List<Question> questions) throws IOException {
        List<PeerClient.Question> lines = questions.stream()
                .map(question -> new PeerClient.Question(
                        question.target().device(),
                        question.held.partition().number(),
                        strategy.indexAt(question.position),
                        question.digest()))
                .toList();
        List<SyncStatus> answers = peers.compare(questions.getFirst().target(), policy, lines, maxAge);
        for (int i = 0; i < questions.size(); i++) {
            if (answers.isEmpty()) {
                askSingly(policy, questions.get(i));
            } else {
                questions.get(i).answer(answers.get(i));
            }
        }
    }

    private void askSingly(Policy policy, Question question) throws IOException {
        try {
            question.answer(peers.hashesOf(question.target(), policy)
                    .map(hashes ->
                            SyncStatus.compare(question.digest(), hashes.digest(strategy.indexAt(question.position))))
                    .orElse(SyncStatus.FAILED));
        } catch (PeerClient.Refusal e) {
            LOG.warn("Cannot compare {} with {}: {}", question.held.partition(), question.target(), e.getMessage());
        }
    }
}
