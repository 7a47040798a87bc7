package org.needletail.object.replication;

import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.needletail.common.Text;
import org.needletail.common.conf.Policy;
import org.needletail.common.pickle.Pickle;
import org.needletail.diskfile.ObjectFile;
import org.needletail.diskfile.Partition;
import org.needletail.diskfile.PartitionSummary;
import org.needletail.node.disk.Disk;
import org.needletail.node.server.NodePath;
import org.needletail.node.tasks.Fanout;
import org.needletail.object.store.ObjectStore;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Answers the nodes that compare their partitions with ours: Swift's REPLICATE, and our own {@link #METHOD}, which compares many
 * in one request. Its body has a line {@code DEVICE PARTITION INDEX DIGEST} for each, and the answer one
 * {@link SyncStatus} symbol.
 */
public final class CompareEndpoint {
    public static final String METHOD = "SURVEY";
    public static final int MAX_QUESTIONS = 2048;

    /** For how many milliseconds an earlier look at the disk may stand for a match. */
    public static final String MAX_AGE = "X-Backend-Needletail-Max-Age";

    private static final Logger LOG = LoggerFactory.getLogger(CompareEndpoint.class);
    private static final int MAX_LINE = 320;

    /** Well within the caller's timeout. What takes longer is reported as different, and then asked for singly. */
    private static final Duration PATIENCE = Duration.ofSeconds(5);

    private final ObjectStore store;
    private final InstantSource clock;

    private record Question(int place, int partition, int index, String digest) {}

    CompareEndpoint(ObjectStore store, InstantSource clock) {
        this.clock = clock;
        this.store = store;
    }

    /** With suffixes in its path, the caller has changed them through rsync, and wants no hashes. */
    Response replicate(Request request) throws IOException {
        NodePath path = NodePath.parse(request.path(), 0, 1);
        Partition partition = store.partition(path, request);
        byte[] pickle = partition.disk().call(() -> {
            if (path.rest().isEmpty()) {
                partition.expectRsync();
                return Pickle.write(
                        partition.hashes().toPlain(partition.policy().isErasureCoded()));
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
        Duration maxAge =
                Duration.ofMillis(Math.clamp(request.headers().number(MAX_AGE).orElse(0), 0, Integer.MAX_VALUE));
        List<String> lines = Text.decode(request.body().readAll(MAX_QUESTIONS * MAX_LINE))
                .lines()
                .toList();
        Map<String, List<Question>> byDevice = parse(lines);
        byte[] symbols = new byte[lines.size()];
        Arrays.fill(symbols, (byte) SyncStatus.DIFFERENT.symbol());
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
            if (partition < 0 || partition > Integer.MAX_VALUE || place >= MAX_QUESTIONS) {
                throw new HttpError(400, "Send up to " + MAX_QUESTIONS + " lines of DEVICE PARTITION INDEX DIGEST.");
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
            changedAt = disk.probe(() -> store.format().partitionsChangedAt(disk, policy));
        } catch (IOException e) {
            questions.forEach(question -> symbols[question.place] = (byte) SyncStatus.FAILED.symbol());
            return false;
        }
        Duration trusted = changedAt == 0
                ? Duration.ZERO
                : Duration.ofMillis(Math.min(maxAge.toMillis(), clock.millis() - changedAt));
        List<Question> open = new ArrayList<>();
        for (Question question : questions) {
            PartitionSummary recent =
                    store.partition(disk, policy, question.partition).recentSummary(trusted);
            if (recent != null && recent.digest(question.index).equals(question.digest)) {
                symbols[question.place] = (byte) SyncStatus.SAME.symbol();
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

    private SyncStatus look(Partition partition, Question question) {
        try {
            return SyncStatus.compare(question.digest, partition.summary().digest(question.index));
        } catch (IOException e) {
            LOG.error("Cannot hash {}: {}", partition, e.toString());
            return SyncStatus.DIFFERENT;
        }
    }
}
