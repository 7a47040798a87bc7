package org.needletail.monitor.status;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;
import org.needletail.common.conf.Policy;
import org.needletail.node.server.Backend;
import org.needletail.object.replication.DigestEndpoint;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;
import org.needletail.transport.Endpoint;
import org.needletail.transport.Request;

/** Compares the copies of some partitions of one policy, with one request to each server for each look. */
record PartitionComparison(ServerCalls callers, Map<Endpoint, Probe> probes, Policy policy, Ring ring) {
    /** A write under way makes copies differ for a moment. Only what differs at every look counts. */
    private static final int LOOKS = 5;

    private static final Duration BETWEEN_LOOKS = Duration.ofMillis(150);

    private record Question(int partition, int position, String device) {}

    Map<Integer, Agreement> of(List<Integer> partitions) throws InterruptedException {
        Map<Integer, Agreement> found = look(partitions);
        for (int look = 1; look < LOOKS; look++) {
            List<Integer> differing = found.keySet().stream()
                    .filter(partition -> differs(found.get(partition)))
                    .toList();
            if (differing.isEmpty()) {
                break;
            }
            Thread.sleep(BETWEEN_LOOKS);
            look(differing)
                    .forEach((partition, later) -> found.merge(
                            partition,
                            later,
                            // Silence clears nothing.
                            (earlier, _) ->
                                    later.digests().size() < earlier.digests().size() ? earlier : later));
        }
        return found;
    }

    private static boolean differs(@Nullable Agreement agreement) {
        return agreement != null && agreement.differs();
    }

    private Map<Integer, Agreement> look(List<Integer> partitions) {
        Map<Endpoint, List<Question>> byServer = new HashMap<>();
        Map<Integer, Agreement> found = new HashMap<>();
        for (int partition : partitions) {
            found.put(partition, new Agreement(new HashMap<>()));
            List<Device> primaries = ring.primaries(partition);
            for (int position = 0; position < primaries.size(); position++) {
                Device device = primaries.get(position);
                Probe probe = probes.get(ServerCalls.serverOf(device));
                if (probe != null && probe.ours() && !probe.hasLost(device.name())) {
                    byServer.computeIfAbsent(probe.server(), _ -> new ArrayList<>())
                            .add(new Question(partition, position, device.name()));
                }
            }
        }
        ServerCalls.each(byServer.entrySet(), server -> ask(server.getKey(), server.getValue()))
                .forEach(answers -> answers.forEach((question, digest) ->
                        requireNonNull(found.get(question.partition)).digests().put(question.position, digest)));
        return found;
    }

    private Map<Question, String> ask(Endpoint server, List<Question> questions) {
        Map<Question, String> answers = new HashMap<>();
        try {
            for (int from = 0; from < questions.size(); from += DigestEndpoint.MAX_QUESTIONS) {
                List<Question> some =
                        questions.subList(from, Math.min(from + DigestEndpoint.MAX_QUESTIONS, questions.size()));
                Request request = Request.of(DigestEndpoint.METHOD, "/")
                        .withBody(Text.encode(some.stream()
                                .map(question -> question.device + " " + question.partition + "\n")
                                .collect(Collectors.joining())));
                request.headers().set(Backend.POLICY_INDEX, policy.index()).set(Backend.REPLICATION, "True");
                List<String> digests = callers.ask(server, request)
                        .map(Text::decode)
                        .orElse("")
                        .lines()
                        .toList();
                for (int i = 0; i < some.size() && digests.size() == some.size(); i++) {
                    answers.put(some.get(i), digests.get(i));
                }
            }
        } catch (IOException silent) {
            // Those copies stay unknown, and their partitions are not counted as compared.
        }
        answers.values().removeIf(DigestEndpoint.UNKNOWN::equals);
        return answers;
    }
}
