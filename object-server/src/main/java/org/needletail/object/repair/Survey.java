package org.needletail.object.repair;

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
import org.needletail.cluster.Target;
import org.needletail.common.Text;
import org.needletail.common.conf.Policy;
import org.needletail.transport.Endpoint;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Compares many partitions with another node in one request, which is all that an idle pass sends. The body has a line
 * {@code DEVICE PARTITION INDEX DIGEST} for each, and the answer one {@link Standing} symbol. Swift's nodes do not know
 * the method, and are asked for each partition's hashes.
 */
final class Survey {
    static final String METHOD = "SURVEY";
    static final int MAX_QUESTIONS = 2048;

    /** For how many milliseconds an earlier look at the disk may stand for a match. */
    static final String MAX_AGE = "X-Backend-Needletail-Max-Age";

    private static final Logger LOG = LoggerFactory.getLogger(Survey.class);

    private final Peers peers;
    private final Strategy strategy;
    private final Duration limit;

    private record Question(Holding holding, int position) {
        Target target() {
            return holding.target(position);
        }

        String digest() {
            return holding.summary().digest(holding.index());
        }

        void answer(Standing standing) {
            holding.standings().put(position, standing);
        }
    }

    Survey(Peers peers, Strategy strategy, Duration limit) {
        this.peers = peers;
        this.strategy = strategy;
        this.limit = limit;
    }

    /** Fills in the standings: the partners', and at any sign of trouble all, so that losses side by side are seen too. */
    void run(Policy policy, List<Holding> holdings, Duration maxAge, Set<Endpoint> takenForDown)
            throws InterruptedException {
        Set<Endpoint> down = ConcurrentHashMap.newKeySet();
        down.addAll(takenForDown);
        ask(
                policy,
                maxAge,
                down,
                holdings,
                holding -> holding.isHandoff()
                        ? IntStream.empty()
                        : strategy.partners(
                                holding.position(), holding.primaries().size()));
        ask(
                policy,
                maxAge,
                down,
                holdings.stream().filter(Holding::isSuspect).toList(),
                holding -> IntStream.range(0, holding.primaries().size()));
    }

    private void ask(
            Policy policy,
            Duration maxAge,
            Set<Endpoint> down,
            List<Holding> holdings,
            Function<Holding, IntStream> whom)
            throws InterruptedException {
        Map<Endpoint, List<Question>> byServer = new HashMap<>();
        for (Holding holding : holdings) {
            whom.apply(holding).forEach(position -> {
                if (position != holding.position()
                        && holding.standings().putIfAbsent(position, Standing.DOWN) == null) {
                    byServer.computeIfAbsent(holding.target(position).server(), _ -> new ArrayList<>())
                            .add(new Question(holding, position));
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
        PassTasks.run(calls, limit);
    }

    private void askAtOnce(Policy policy, Duration maxAge, List<Question> questions) throws IOException {
        var lines = new StringBuilder();
        for (Question question : questions) {
            lines.append(question.holding.primaries().get(question.position).name())
                    .append(' ')
                    .append(question.holding.partition().number())
                    .append(' ')
                    .append(strategy.indexAt(question.position))
                    .append(' ')
                    .append(question.digest())
                    .append('\n');
        }
        Request request = Peers.request(METHOD, policy).withBody(Text.encode(lines.toString()));
        request.headers().set(MAX_AGE, maxAge.toMillis());
        try (Response response = peers.nodes().send(questions.getFirst().target(), request)) {
            byte[] symbols = response.status() == 200 ? response.body().readAll(MAX_QUESTIONS) : new byte[0];
            if (symbols.length == questions.size()) {
                for (int i = 0; i < symbols.length; i++) {
                    questions.get(i).answer(Standing.ofSymbol(symbols[i]));
                }
                return;
            }
        }
        for (Question question : questions) {
            askSingly(policy, question);
        }
    }

    private void askSingly(Policy policy, Question question) throws IOException {
        try {
            question.answer(peers.hashesOf(question.target(), policy)
                    .map(hashes ->
                            Standing.compare(question.digest(), hashes.digest(strategy.indexAt(question.position))))
                    .orElse(Standing.FAILED));
        } catch (Peers.Refusal e) {
            LOG.warn("Cannot compare {} with {}: {}", question.holding.partition(), question.target(), e.getMessage());
        }
    }
}
