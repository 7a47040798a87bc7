package org.needletail.replicator.ssync;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.cluster.wire.Target;
import org.needletail.common.Text;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.Partition;
import org.needletail.diskfile.SuffixHashes;
import org.needletail.node.server.Backend;
import org.needletail.node.voting.Standing;
import org.needletail.object.replication.CompareEndpoint;
import org.needletail.object.replication.SyncStatus;
import org.needletail.object.server.PromiseFiles;
import org.needletail.transport.Headers;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** The other nodes, as one daemon calls them. */
public record PeerClient(NodeClient nodes, SsyncSender sender) {
    private static final int MAX_HASHES = 64 << 20;

    /** One partition of a device, with the digest that it should have for that fragment index. */
    public record Question(String device, int partition, int index, String digest) {}

    /** The node is up, but would not do it. */
    public static final class Refusal extends IOException {
        public Refusal(int status) {
            super("it answered " + status);
        }
    }

    private static Request request(String method, Policy policy) {
        return Request.of(method, "")
                .withHeaders(
                        new Headers().set(Backend.POLICY_INDEX, policy.index()).set(Backend.REPLICATION, "True"));
    }

    /** One answer for each question, from one request. None from a node of Swift's, which does not know the method. */
    public List<SyncStatus> compare(Target server, Policy policy, List<Question> questions, Duration maxAge)
            throws IOException {
        var lines = new StringBuilder();
        questions.forEach(
                each -> lines.append(each.device + " " + each.partition + " " + each.index + " " + each.digest + "\n"));
        Request request = request(CompareEndpoint.METHOD, policy).withBody(Text.encode(lines.toString()));
        request.headers().set(CompareEndpoint.MAX_AGE, maxAge.toMillis());
        try (Response response = nodes.send(server, request)) {
            byte[] symbols =
                    response.status() == 200 ? response.body().readAll(CompareEndpoint.MAX_QUESTIONS) : new byte[0];
            return IntStream.range(0, symbols.length == questions.size() ? symbols.length : 0)
                    .mapToObj(i -> SyncStatus.ofSymbol(symbols[i]))
                    .toList();
        }
    }

    /** Whether both hold the same at this moment, each under its own fragment index. False for a node of Swift's. */
    public boolean matchesNow(Partition own, int ownIndex, Target target, int index) throws IOException {
        var question = new Question(
                target.device(),
                own.number(),
                index,
                own.disk().call(own::summary).digest(ownIndex));
        return compare(target, own.policy(), List.of(question), Duration.ZERO).contains(SyncStatus.SAME);
    }

    /** Empty if the target's drive has failed. */
    public Optional<SuffixHashes> hashesOf(Target target, Policy policy) throws IOException {
        try (Response response = nodes.send(target, request("REPLICATE", policy))) {
            if (response.status() == 507) {
                return Optional.empty();
            }
            if (response.status() != 200) {
                throw new Refusal(response.status());
            }
            return Optional.of(SuffixHashes.fromPickle(response.body().readAll(MAX_HASHES)));
        }
    }

    /** What a device has promised in a partition, and its standing there, which is null if it keeps none. */
    public record Promises(@Nullable Standing standing, List<String> names) {}

    public Promises promisesOf(Target target, Policy policy) throws IOException {
        try (Response response = nodes.send(target, request(PromiseFiles.METHOD, policy))) {
            if (response.status() != 200) {
                throw new Refusal(response.status());
            }
            return new Promises(
                    Optional.ofNullable(response.headers().get(Backend.STANDING))
                            .map(Standing::parse)
                            .orElse(null),
                    Text.decode(response.body().readAll(MAX_HASHES)).lines().toList());
        }
    }
}
