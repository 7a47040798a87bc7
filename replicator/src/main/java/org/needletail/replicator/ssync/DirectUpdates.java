package org.needletail.replicator.ssync;

import java.io.IOException;
import java.util.stream.Collectors;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.cluster.wire.Target;
import org.needletail.common.Metadata;
import org.needletail.common.Text;
import org.needletail.diskfile.StoredObject;
import org.needletail.node.server.Backend;
import org.needletail.object.ssync.Ssync;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;

/**
 * Sends an update as a request of its own, beside the conversation. Swift's receiver takes a header's bytes for Latin-1
 * text, lower-cases its name and trims its value, which breaks UTF-8. Its ordinary requests keep every byte.
 */
final class DirectUpdates {
    private final NodeClient nodes;
    private final Target target;
    private final Headers conversation;
    private final boolean receiverKeepsBytes;

    /** The headers are those that opened the conversation, and those of the answer. */
    DirectUpdates(NodeClient nodes, Target target, Headers conversation, Headers answer) {
        this.nodes = nodes;
        this.target = target;
        this.conversation = conversation;
        receiverKeepsBytes = answer.isTrue(Ssync.PLAIN_HEADERS);
    }

    /** It holds for the data and the POST alike, since a POST that took the detour alone would overtake its PUT. */
    boolean isNeededFor(StoredObject object) {
        return !receiverKeepsBytes
                && !(isAscii(object.dataMetadata())
                        && object.postedMetadata().map(DirectUpdates::isAscii).orElse(true));
    }

    private static boolean isAscii(Metadata headers) {
        return headers.asMap().entrySet().stream()
                .allMatch(header -> Text.isAscii(header.getKey() + header.getValue()));
    }

    /** Gives the target's status. */
    int send(String method, String name, Metadata metadata, Body body) throws IOException {
        // Names beyond ASCII belong to metadata that is stored anyway, and Swift would store these a second time.
        String toStore = metadata.asMap().keySet().stream()
                .filter(key -> Text.isAscii(key) && !key.equals(Http.ETAG) && !key.equals(Backend.NO_COMMIT))
                .collect(Collectors.joining(" "));
        Headers headers = Headers.of(metadata)
                .set(Backend.REPLICATION, "True")
                .set(Backend.REPLICATION_HEADERS, toStore)
                .set(Backend.POLICY_INDEX, conversation.get(Backend.POLICY_INDEX))
                .set(Backend.SSYNC_FRAGMENT_INDEX, conversation.get(Backend.SSYNC_FRAGMENT_INDEX));
        try (Response answer =
                nodes.send(target, Request.of(method, name).withHeaders(headers).withBody(body))) {
            return answer.status();
        }
    }
}
