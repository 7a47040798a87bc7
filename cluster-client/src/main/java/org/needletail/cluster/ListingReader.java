package org.needletail.cluster;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Timestamp;
import org.needletail.ring.Device;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Reads an account or a container from whichever of its replicas can answer. */
public final class ListingReader {
    private static final int MAX_PAGE = 256 << 20;

    private final NodeClient nodes;

    public ListingReader(NodeClient nodes) {
        this.nodes = nodes;
    }

    /**
     * The first replica's answer that is not older than a delete already heard of; with {@code X-Newest}, the newest of
     * all. It is 404 only if a quorum of primaries say so, or one knows of a delete, and otherwise 503. It is in memory.
     */
    public Response read(Placement placement, Request request) {
        boolean newest = request.headers().isTrue(Backend.NEWEST);
        List<Device> primaries = new ArrayList<>(placement.primaries());
        Collections.shuffle(primaries, ThreadLocalRandom.current());
        Placement.Handoffs handoffs = placement.handoffs();
        var tally = new Tally();
        for (int i = 0; newest || !tally.found(); i++) {
            Device device = i < primaries.size() ? primaries.get(i) : handoffs.next();
            if (device == null) {
                break;
            }
            Response answer = ask(Target.of(device, placement.partition()), request.withPath(placement.path()));
            if (answer.status() / 100 == 4 && answer.status() != 404) {
                return answer;
            }
            tally.add(answer, i < primaries.size());
        }
        return tally.result(Quorum.of(primaries.size()));
    }

    private Response ask(Target target, Request request) {
        try {
            Response answer = nodes.ask(target, request).buffered(MAX_PAGE);
            answer.headers().remove(Http.CONNECTION);
            return answer;
        } catch (IOException e) {
            NodeClient.logFailure(target, request, e.getMessage());
            return Response.of(503);
        }
    }

    private static final class Tally {
        private @Nullable Response live;
        private @Nullable Response missing;
        private int missingOnPrimaries;
        private boolean deletedOnAPrimary;

        void add(Response answer, boolean fromPrimary) {
            // An account that only a container's update brought about has no time of its own.
            if (answer.isSuccess() && !createdAt(answer).equals(Timestamp.ZERO)) {
                live = live == null || createdAt(answer).isAfter(createdAt(live)) ? answer : live;
            } else if (answer.status() < 500) {
                Response absence = answer.isSuccess() ? Response.of(404) : answer;
                missing = missing == null
                                || deletedAt(absence).isAfter(deletedAt(missing))
                                || absence.headers().has("X-Account-Status")
                        ? absence
                        : missing;
                missingOnPrimaries += fromPrimary ? 1 : 0;
                deletedOnAPrimary |= fromPrimary && deletedAt(absence).isAfter(Timestamp.ZERO);
            }
        }

        boolean found() {
            return live != null && (missing == null || !deletedAt(missing).isAfter(createdAt(live)));
        }

        Response result(int quorum) {
            if (live != null && found()) {
                return live;
            }
            return missing != null && (missingOnPrimaries >= quorum || deletedOnAPrimary) ? missing : Response.of(503);
        }

        private static Timestamp createdAt(Response answer) {
            return answer.headers().timestamp("X-Put-Timestamp").orElse(Timestamp.ZERO);
        }

        private static Timestamp deletedAt(Response answer) {
            return answer.headers().timestamp(Backend.DELETE_TIMESTAMP).orElse(Timestamp.ZERO);
        }
    }
}
