package org.needletail.node.voting;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.needletail.node.server.Backend;
import org.needletail.node.server.NodePath;
import org.needletail.node.tasks.Fanout;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;
import org.needletail.transport.Endpoint;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/**
 * Tells the blank devices of a new ring from one that has been emptied. The first to be asked for anything asks every server
 * whether it holds data of the ring. If none does, it makes all their devices voters before anything is stored.
 *
 * @param peers sends a request to a device, and gives its answer or a 503
 */
public record Founding(String folder, BiFunction<Device, Request, Response> peers) {
    /** Ours: 204 if none of the server's devices has the data folder in the path, and else 409. */
    public static final String ASK = "BLANK";
    /** Ours: those devices that still have none become voters. */
    public static final String TELL = "FOUND";

    enum Verdict {
        /** Nothing was acknowledged yet, or nothing promised: some server cannot order writes. */
        NEW,
        IN_USE,
        UNKNOWN
    }

    private record Reply(List<Device> devices, int status) {}

    Verdict run(Ring ring) throws InterruptedIOException {
        List<Reply> replies = send(ASK, ring);
        if (replies.stream().anyMatch(reply -> reply.status == 409)) {
            return Verdict.IN_USE;
        }
        if (replies.stream().anyMatch(reply -> reply.status == 405)) {
            return Verdict.NEW;
        }
        Set<Integer> blank = replies.stream()
                .filter(reply -> reply.status == 204)
                .flatMap(reply -> reply.devices.stream())
                .map(Device::id)
                .collect(Collectors.toSet());
        // New hosts that cannot reach the old ones never have that, since a rebalance moves one replica of a partition.
        if (!IntStream.range(0, ring.partitionCount())
                .mapToObj(ring::primaries)
                .allMatch(primaries -> primaries.stream()
                                .map(Device::id)
                                .filter(blank::contains)
                                .count()
                        > primaries.size() / 2)) {
            return Verdict.UNKNOWN;
        }
        var _ = send(TELL, ring);
        return Verdict.NEW;
    }

    private List<Reply> send(String method, Ring ring) throws InterruptedIOException {
        try (var calls = new Fanout<Reply>(_ -> {})) {
            ring.devices().stream()
                    .collect(Collectors.groupingBy(
                            device -> new Endpoint(device.replicationIp(), device.replicationPort())))
                    .values()
                    .forEach(devices -> calls.start(() -> {
                        Request request = Request.of(method, "/" + folder);
                        request.headers().set(Backend.REPLICATION, "True").set(Http.CONTENT_LENGTH, 0);
                        return new Reply(
                                devices,
                                peers.apply(devices.getFirst(), request).status());
                    }));
            return calls.gather(_ -> false, Duration.ZERO);
        }
    }

    /** {@code rings} are those of this server that have strong consistency. */
    public static Response answer(Request request, Collection<Voters> rings) throws IOException {
        String folder = NodePath.parse(request.path(), 1, 1).rest().getFirst();
        Voters voters = rings.stream()
                .filter(each -> each.folder().equals(folder))
                .findAny()
                .orElseThrow(() -> new HttpError(404, "This server has no such ring with strong consistency."));
        if (request.is(TELL)) {
            voters.foundAll();
        }
        return Response.of(request.is(ASK) && voters.holdsData() ? 409 : 204);
    }
}
