package org.needletail.cluster.lifepoints;

import java.io.IOException;
import java.util.List;
import java.util.function.Predicate;
import org.needletail.cluster.Backend;
import org.needletail.cluster.Fanout;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Quorum;
import org.needletail.cluster.Target;
import org.needletail.ring.Device;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Asks a container's primaries about its protection. Any one of them may be the one that has not missed it. */
public record Witnesses(NodeClient nodes) {
    /** The headers of each that has the container, or 503 if too few answer to overlap every quorum. */
    public List<Headers> of(Placement container) throws IOException {
        int replicas = container.primaries().size();
        Predicate<List<Response>> areEnough = answers ->
                answers.stream().filter(answer -> answer.status() < 500).count() > replicas - Quorum.of(replicas);
        try (var calls = new Fanout<Response>(_ -> {})) {
            for (Device primary : container.primaries()) {
                Request head = Request.of("HEAD", container.path());
                head.headers().set(Backend.ALLOW_RESERVED_NAMES, "true");
                calls.start(() -> nodes.call(Target.of(primary, container.partition()), head));
            }
            List<Response> answers = calls.gather(areEnough, nodes.afterQuorum());
            if (!areEnough.test(answers)) {
                throw new HttpError(503, "Too few primaries answered to tell whether a lifepoint forbids this.");
            }
            return answers.stream()
                    .filter(Response::isSuccess)
                    .map(Response::headers)
                    .toList();
        }
    }
}
