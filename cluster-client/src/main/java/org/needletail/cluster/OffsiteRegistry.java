package org.needletail.cluster;

import java.io.IOException;
import java.util.regex.Pattern;
import org.needletail.common.Md5;
import org.needletail.common.TimestampSource;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Response;

/**
 * The containers that were ever given a replica gateway. Nothing lists a cluster's accounts, so each such container has
 * a row in a hidden listing, with no object behind it. A row only says where to look: the container's own setting
 * decides.
 */
public final class OffsiteRegistry {
    /** Where a container keeps the name of its gateway. */
    public static final String SETTING = "X-Container-Sysmeta-Replica-Gateway";

    private static final Pattern GATEWAY_NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._-]{0,63}");

    private final Cluster cluster;
    private final Broadcast broadcast;
    private final TimestampSource timestamps;

    public OffsiteRegistry(Environment environment, NodeClient nodes) {
        cluster = environment.cluster();
        broadcast = new Broadcast(nodes);
        timestamps = new TimestampSource(environment.clock());
    }

    public static boolean isGatewayName(String name) {
        return GATEWAY_NAME.matcher(name).matches();
    }

    /** The listing, whose rows are named {@code account/container}. */
    public Placement placement() {
        return cluster.placeContainer(cluster.conf().constraints().autoCreateAccountPrefix() + "offsite", "containers");
    }

    /** Whether a quorum has stored the row. */
    public boolean add(String account, String container) throws IOException {
        Placement listing = placement();
        var row = new Placement(
                listing.path() + "/" + account + "/" + container,
                listing.ring(),
                listing.partition(),
                listing.primaries());
        Headers headers = new Headers()
                .set(Backend.TIMESTAMP, timestamps.next().internal())
                .set(Backend.POLICY_INDEX, 0)
                .set("X-Size", 0)
                .set("X-Content-Type", "text/plain")
                .set("X-Etag", Md5.OF_NOTHING)
                .set(Http.CONTENT_LENGTH, 0);
        try (Response stored = broadcast.send(
                "PUT",
                row,
                Broadcast.headersFor(row, headers),
                Quorum.of(row.primaries().size()))) {
            return stored.isSuccess();
        }
    }
}
