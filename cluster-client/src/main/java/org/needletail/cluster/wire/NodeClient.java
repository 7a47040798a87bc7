package org.needletail.cluster.wire;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Environment;
import org.needletail.cluster.Peers;
import org.needletail.common.Transaction;
import org.needletail.common.conf.Section;
import org.needletail.node.server.Backend;
import org.needletail.ring.Device;
import org.needletail.transport.Endpoint;
import org.needletail.transport.Exchange;
import org.needletail.transport.HttpClient;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Calls storage nodes. A request's path is {@code /account/...}; the device and partition are put before it here. */
public final class NodeClient {
    private static final Logger LOG = LoggerFactory.getLogger(NodeClient.class);
    private static final int MAX_SHORT_BODY = 1 << 20;

    private final HttpClient http;
    private final Peers peers;
    private final boolean wantsOrder;
    private final HttpClient.Timeouts timeouts;
    private final Duration afterQuorum;
    private final Duration askSpareAfter;
    private final ErrorLimiter stalls;

    /** A device that cannot write may still answer reads, and offer to take a body, from the kernel's memory. */
    private final ErrorLimiter uploadStalls;

    /** Reads {@code conn_timeout}, {@code node_timeout} and the other settings for calls from the section. */
    public NodeClient(Environment environment, Section conf, double defaultNodeTimeout) {
        this(environment, conf, defaultNodeTimeout, 0.05);
    }

    /** The same, with another default for {@code concurrency_timeout}. */
    public NodeClient(Environment environment, Section conf, double defaultNodeTimeout, double defaultSpareTimeout) {
        http = environment.http();
        peers = environment.cluster().peers();
        wantsOrder = environment.cluster().conf().policies().anyAsksForStrongConsistency();
        timeouts = new HttpClient.Timeouts(
                conf.seconds("conn_timeout", 0.5), conf.seconds("node_timeout", defaultNodeTimeout));
        afterQuorum = conf.seconds("post_quorum_timeout", 0.5);
        askSpareAfter = conf.seconds("concurrency_timeout", defaultSpareTimeout);
        int limit = conf.integer("error_suppression_limit", 10, 1, Integer.MAX_VALUE);
        Duration rest = conf.seconds("error_suppression_interval", 60);
        stalls = new ErrorLimiter(environment.clock(), limit, rest);
        uploadStalls = new ErrorLimiter(environment.clock(), limit, rest);
    }

    /** How long a write that has its quorum waits for the other nodes. */
    public Duration afterQuorum() {
        return afterQuorum;
    }

    /** How long a read waits for a node before it also asks another. */
    public Duration askSpareAfter() {
        return askSpareAfter;
    }

    /** Sends the request and its body. The caller closes the response. */
    public Response send(Target target, Request request) throws IOException {
        Response answer = watched(target, () -> http.send(target.server(), addressed(target, request), timeouts));
        note(target, answer);
        return answer;
    }

    /** Other errors can come from the HTTP server in front of a node, which marks none. */
    private void note(Target target, Response answer) {
        if (answer.status() < 400 || answer.status() == 404 || answer.status() == 405) {
            peers.heard(target.server(), answer.headers().has(Backend.ORDERS_WRITES));
        }
        if (wantsOrder) {
            peers.dueToBeAsked().ifPresent(server -> Transaction.fork(() -> askWhetherUpgraded(server)));
        }
    }

    private void askWhetherUpgraded(Endpoint first) {
        for (Endpoint server = first; server != null; server = peers.anyOlder().orElse(null)) {
            try (Response answer = http.send(server, Request.of("OPTIONS", "/"), timeouts)) {
                if (!answer.headers().has(Backend.ORDERS_WRITES)) {
                    return;
                }
                peers.heard(server, true);
            } catch (IOException down) {
                return;
            }
        }
    }

    /** Sends the request's head and waits for the first answer. The caller closes the exchange. */
    public Exchange open(Target target, Request request) throws IOException {
        return watched(target, () -> http.open(target.server(), addressed(target, request), timeouts));
    }

    /** Like {@link #open}, for an upload, perhaps with its whole body. What becomes of its body is told by the next two. */
    public Exchange openUpload(Target target, Request request, @Nullable ByteBuf whole) throws IOException {
        uploadStalls.refuseIfStalled(target);
        Exchange exchange =
                watched(target, () -> http.open(target.server(), addressed(target, request), whole, timeouts));
        note(target, exchange.answer());
        return exchange;
    }

    public void uploadStored(Target target) {
        uploadStalls.answered(target);
    }

    public void uploadFailed(Target target, IOException cause) {
        if (cause instanceof SocketTimeoutException) {
            uploadStalls.timedOut(target);
        }
    }

    /** Like {@link #send}, but a failure is logged and comes back as a 503. */
    public Response ask(Target target, Request request) {
        try {
            Response response = send(target, request);
            if (response.status() >= 500) {
                logFailure(target, request, "it answered " + response.status());
            }
            return response;
        } catch (IOException e) {
            logFailure(target, request, e.getMessage());
            return Response.of(503);
        }
    }

    /** Like {@link #ask}, for short answers: the response is in memory, and needs no closing. */
    public Response call(Target target, Request request) {
        try {
            return ask(target, request).buffered(MAX_SHORT_BODY);
        } catch (IOException e) {
            logFailure(target, request, e.getMessage());
            return Response.of(503);
        }
    }

    /** The same, to a device's replication address, about no partition. */
    public Response callDevice(Device device, Request request) {
        return call(Target.forReplication(device, 0), request);
    }

    public static void logFailure(Target target, Request request, @Nullable String cause) {
        LOG.warn("{} failed on {}: {}", request, target, cause);
    }

    private static Request addressed(Target target, Request request) {
        return request.withPath("/" + target.device() + "/" + target.partition() + request.path());
    }

    private <T> T watched(Target target, Call<T> call) throws IOException {
        stalls.refuseIfStalled(target);
        try {
            T answer = call.make();
            stalls.answered(target);
            return answer;
        } catch (SocketTimeoutException e) {
            stalls.timedOut(target);
            throw e;
        }
    }

    private interface Call<T> {
        T make() throws IOException;
    }
}
