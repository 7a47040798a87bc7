package org.needletail.object.repair;

import java.io.IOException;
import java.util.Optional;
import org.needletail.cluster.Backend;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.Target;
import org.needletail.common.conf.Policy;
import org.needletail.object.hashes.SuffixHashes;
import org.needletail.object.ssync.SsyncSender;
import org.needletail.transport.Headers;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** The other nodes, as one daemon calls them. */
record Peers(NodeClient nodes, SsyncSender sender) {
    private static final int MAX_HASHES = 64 << 20;

    /** The node is up, but would not do it. */
    static final class Refusal extends IOException {
        Refusal(int status) {
            super("it answered " + status);
        }
    }

    static Request request(String method, Policy policy) {
        return Request.of(method, "")
                .withHeaders(
                        new Headers().set(Backend.POLICY_INDEX, policy.index()).set(Backend.REPLICATION, "True"));
    }

    /** Empty if the target's drive has failed. */
    Optional<SuffixHashes> hashesOf(Target target, Policy policy) throws IOException {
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
}
