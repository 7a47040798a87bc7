package org.needletail.object.replication;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.needletail.common.Text;
import org.needletail.common.Urls;
import org.needletail.common.conf.Policy;
import org.needletail.node.disk.Disk;
import org.needletail.node.tasks.Fanout;
import org.needletail.object.store.ObjectStore;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tells {@code status} what is committed in many partitions. The request has a line {@code DEVICE PARTITION} for each, and
 * the answer a line with a digest that is equal on primaries that are in step, whatever their fragment index.
 */
public final class DigestEndpoint {
    public static final String METHOD = "DIGESTS";
    public static final int MAX_QUESTIONS = 2048;

    /** For a partition that could not be read, or not in time. */
    public static final String UNKNOWN = "?";

    private static final Logger LOG = LoggerFactory.getLogger(DigestEndpoint.class);
    private static final Pattern QUESTION = Pattern.compile("(\\S{1,255}) (\\d{1,9})");
    private static final int MAX_LINE = 270;
    private static final Duration PATIENCE = Duration.ofSeconds(5);

    private final ObjectStore store;

    private record Question(int place, int partition) {}

    DigestEndpoint(ObjectStore store) {
        this.store = store;
    }

    Response answer(Request request) throws IOException {
        Policy policy = store.policyOf(request);
        List<String> lines = Text.decode(request.body().readAll(MAX_QUESTIONS * MAX_LINE))
                .lines()
                .toList();
        Map<String, List<Question>> byDevice = new HashMap<>();
        for (int place = 0; place < lines.size(); place++) {
            Matcher words = QUESTION.matcher(lines.get(place));
            if (!words.matches() || place >= MAX_QUESTIONS) {
                throw new HttpError(400, "Send up to " + MAX_QUESTIONS + " lines of DEVICE PARTITION.");
            }
            byDevice.computeIfAbsent(words.group(1), _ -> new ArrayList<>())
                    .add(new Question(place, Integer.parseInt(words.group(2))));
        }
        Map<Integer, String> digests = new ConcurrentHashMap<>();
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        try (var devices = new Fanout<Boolean>(_ -> {})) {
            byDevice.forEach(
                    (device, questions) -> devices.start(() -> look(device, policy, questions, deadline, digests)));
            while (devices.nextBefore(deadline) != null) {
                // Each has entered its own digests.
            }
        }
        return Response.text(
                200,
                IntStream.range(0, lines.size())
                        .mapToObj(place -> digests.getOrDefault(place, UNKNOWN) + "\n")
                        .collect(Collectors.joining()));
    }

    private boolean look(
            String device, Policy policy, List<Question> questions, long deadline, Map<Integer, String> digests) {
        try {
            Disk disk = store.disks().get(device);
            disk.run(() -> {
                for (Question question : questions) {
                    if (System.nanoTime() - deadline < 0) {
                        digests.put(
                                question.place,
                                store.partition(disk, policy, question.partition)
                                        .summary()
                                        .sharedDigest());
                    }
                }
            });
            return true;
        } catch (IOException e) {
            LOG.warn("Cannot hash policy {} on device {}: {}", policy.name(), Urls.quote(device), e.getMessage());
            return false;
        }
    }
}
