package org.needletail.object.repair;

import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.needletail.cluster.Fanout;
import org.needletail.cluster.NodePath;
import org.needletail.common.Text;
import org.needletail.common.conf.Policy;
import org.needletail.common.disk.Disk;
import org.needletail.common.pickle.Pickle;
import org.needletail.object.diskfile.ObjectFile;
import org.needletail.object.diskfile.ObjectStore;
import org.needletail.object.diskfile.Partition;
import org.needletail.object.hashes.Hasher;
import org.needletail.object.hashes.Summaries;
import org.needletail.object.hashes.Summary;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Answers the nodes that compare their partitions with ours: Swift's REPLICATE, and our own {@link Survey}. */
final class Comparisons {
    private static final Logger LOG = LoggerFactory.getLogger(Comparisons.class);
    private static final int MAX_LINE = 320;

    /** Well within the caller's timeout. What takes longer is reported as different, and then asked for singly. */
    private static final Duration PATIENCE = Duration.ofSeconds(5);

    private final ObjectStore store;
    private final Hasher hasher;
    private final Summaries summaries;
    private final InstantSource clock;

    private record Question(int place, int partition, int index, String digest) {}

    Comparisons(ObjectStore store, Hasher hasher, Summaries summaries, InstantSource clock) {
        this.clock = clock;
        this.store = store;
        this.hasher = hasher;
        this.summaries = summaries;
    }

    /** With suffixes in its path, the caller has changed them through rsync, and wants no hashes. */
    Response replicate(Request request) throws IOException {
        NodePath path = NodePath.parse(request.path(), 0, 1);
        Partition partition = store.partition(path, request);
        byte[] pickle = partition.disk().call(() -> {
            if (path.rest().isEmpty()) {
                partition.expectRsync();
                return Pickle.write(hasher.refresh(partition)
                        .hashes()
                        .toPlain(partition.policy().isErasureCoded()));
            }
            for (String suffix : path.rest().getFirst().split("-", -1)) {
                if (Partition.isSuffix(suffix)) {
                    partition.invalidate(suffix);
                }
            }
            return Pickle.write(null);
        });
        return Response.of(200, "application/octet-stream", pickle);
    }

    Response survey(Request request) throws IOException {
        Policy policy = store.policyOf(request);
        Duration maxAge = Duration.ofMillis(
                Math.clamp(request.headers().number(Survey.MAX_AGE).orElse(0), 0, Integer.MAX_VALUE));
        List<String> lines = Text.decode(request.body().readAll(Survey.MAX_QUESTIONS * MAX_LINE))
                .lines()
                .toList();
        Map<String, List<Question>> byDevice = parse(lines);
        byte[] symbols = new byte[lines.size()];
        Arrays.fill(symbols, (byte) Standing.DIFFERENT.symbol());
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        try (var devices = new Fanout<Boolean>(_ -> {})) {
            byDevice.forEach((device, questions) ->
                    devices.start(() -> answer(device, policy, questions, maxAge, deadline, symbols)));
            while (devices.nextBefore(deadline) != null) {
                // Each has written its own symbols.
            }
        }
        return Response.of(200, "text/plain", symbols.clone());
    }

    private static Map<String, List<Question>> parse(List<String> lines) {
        Map<String, List<Question>> byDevice = new HashMap<>();
        for (int place = 0; place < lines.size(); place++) {
            String[] words = lines.get(place).split(" ", -1);
            long partition = words.length == 4 ? Text.parseLong(words[1]).orElse(-1) : -1;
            if (partition < 0 || partition > Integer.MAX_VALUE || place >= Survey.MAX_QUESTIONS) {
                throw new HttpError(
                        400, "Send up to " + Survey.MAX_QUESTIONS + " lines of DEVICE PARTITION INDEX DIGEST.");
            }
            int index = (int) Text.parseLong(words[2]).orElse(ObjectFile.NO_INDEX);
            byDevice.computeIfAbsent(words[0], _ -> new ArrayList<>())
                    .add(new Question(place, (int) partition, index, words[3]));
        }
        return byDevice;
    }

    private boolean answer(
            String device, Policy policy, List<Question> questions, Duration maxAge, long deadline, byte[] symbols) {
        Disk disk;
        long changedAt;
        try {
            disk = store.disks().get(device);
            store.refuseIfStale(disk, policy);
            // What is remembered cannot show that whole partitions have gone, but their parent folder does.
            changedAt = disk.probe(() ->
                    disk.root().resolve(policy.qualify("objects")).toFile().lastModified());
        } catch (IOException e) {
            questions.forEach(question -> symbols[question.place] = (byte) Standing.FAILED.symbol());
            return false;
        }
        Duration trusted = changedAt == 0
                ? Duration.ZERO
                : Duration.ofMillis(Math.min(maxAge.toMillis(), clock.millis() - changedAt));
        List<Question> open = new ArrayList<>();
        for (Question question : questions) {
            Summary recent = summaries.recent(store.partition(disk, policy, question.partition), trusted);
            if (recent != null && recent.digest(question.index).equals(question.digest)) {
                symbols[question.place] = (byte) Standing.SAME.symbol();
            } else {
                open.add(question);
            }
        }
        try {
            if (!open.isEmpty()) {
                disk.run(() -> open.stream()
                        .takeWhile(_ -> System.nanoTime() - deadline < 0)
                        .forEach(question -> symbols[question.place] =
                                (byte) look(store.partition(disk, policy, question.partition), question)
                                        .symbol()));
            }
            return true;
        } catch (IOException e) {
            LOG.error("Cannot compare device {}: {}", device, e.toString());
            return false;
        }
    }

    private Standing look(Partition partition, Question question) {
        try {
            return Standing.compare(
                    question.digest, summaries.current(partition).digest(question.index));
        } catch (IOException e) {
            LOG.error("Cannot hash {}: {}", partition, e.toString());
            return Standing.DIFFERENT;
        }
    }
}
