package org.needletail.cluster.wire;

import java.io.IOException;
import java.util.BitSet;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.needletail.cluster.Placement;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.common.Metadata;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.node.server.Backend;
import org.needletail.node.tasks.Fanout;
import org.needletail.ring.Device;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** The replicas of a container that have the row of one ordered write. Any thread may add to it. */
public final class ListingReceipts {
    /** Has an object server send the row of what it holds now. */
    public static final String RELIST = "RELIST";

    /** The standing of each, by its address. */
    private final Map<String, String> listedOn = new ConcurrentHashMap<>();

    /** One entry of {@link Backend#LISTED_ON}, from a container server's answer. */
    public static String of(Target replica, Response answer) {
        return replica + "=" + answer.headers().get(Backend.STANDING, "");
    }

    /** From an object server's answer. */
    public void add(Response answer) {
        for (String receipt : Text.splitCommas(answer.headers().get(Backend.LISTED_ON, ""))) {
            int split = receipt.lastIndexOf('=');
            listedOn.put(receipt.substring(0, split), receipt.substring(split + 1));
        }
    }

    /**
     * Throws unless a quorum has the row. Each object server tells only its share of the replicas, so one that is down leaves a gap, which the others are then asked to fill.
     */
    public void require(NodeClient nodes, ObjectKey key, Placement object, Placement container, Timestamp write)
            throws IOException {
        if (isQuorum(container)) {
            return;
        }
        try (var calls = new Fanout<Response>(_ -> {})) {
            for (Device primary : object.primaries()) {
                Headers headers = ObjectCodec.write(key, new Metadata(), WriteOptions.at(write))
                        .set(Http.CONTENT_LENGTH, 0);
                UpdateRoute.CONTAINER.name(container, container.primaries(), headers);
                calls.start(() -> nodes.call(
                        Target.of(primary, object.partition()),
                        Request.of(RELIST, object.path()).withHeaders(headers)));
            }
            while (!isQuorum(container) && calls.pending() > 0) {
                Optional.ofNullable(calls.next()).ifPresent(this::add);
            }
        }
        if (!isQuorum(container)) {
            throw new StoreException.Unavailable(
                    "The write is stored, but too few of the container's replicas could list it.");
        }
    }

    private boolean isQuorum(Placement container) {
        var votes = new Votes(container.primaries());
        var slots = new BitSet();
        for (int slot = 0; slot < container.primaries().size(); slot++) {
            String standing = listedOn.get(Target.of(container.primaries().get(slot), container.partition())
                    .toString());
            if (standing != null) {
                votes.add(slot, standing.isEmpty() ? null : standing);
                slots.set(slot);
            }
        }
        return votes.isQuorum(slots);
    }
}
