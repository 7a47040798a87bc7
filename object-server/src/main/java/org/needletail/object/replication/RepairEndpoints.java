package org.needletail.object.replication;

import java.io.IOException;
import java.util.OptionalInt;
import java.util.OptionalLong;
import org.needletail.cluster.wire.RepairHints;
import org.needletail.diskfile.Partition;
import org.needletail.node.reclaim.Watermarks;
import org.needletail.node.server.NodePath;
import org.needletail.node.voting.Founding;
import org.needletail.object.server.PromiseFiles;
import org.needletail.object.ssync.SsyncReceiver;
import org.needletail.object.store.HintQueue;
import org.needletail.object.store.ObjectNode;
import org.needletail.transport.Handler;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Answers the methods of repair, and passes the rest on to the object server. */
public final class RepairEndpoints implements Handler {
    private final ObjectNode node;
    private final Handler objects;
    private final CompareEndpoint comparisons;
    private final DigestEndpoint digests;
    private final SsyncReceiver receiver;
    private final boolean replicates;

    public RepairEndpoints(ObjectNode node, Handler objects) {
        this.node = node;
        this.objects = objects;
        comparisons = new CompareEndpoint(node.store(), node.environment().clock());
        digests = new DigestEndpoint(node.store());
        receiver = new SsyncReceiver(node.store(), objects, node.server());
        replicates = node.server().bool("replication_server", true);
    }

    @Override
    public Response handle(Request request) throws IOException {
        return switch (request.method()) {
            case "REPLICATE" -> replicates ? comparisons.replicate(request) : Response.of(405);
            case "SSYNC" -> replicates ? receiver.handle(request) : Response.of(405);
            case CompareEndpoint.METHOD -> replicates ? comparisons.survey(request) : Response.of(405);
            case Watermarks.METHOD -> node.watermarks().answer(request);
            case Founding.ASK, Founding.TELL ->
                Founding.answer(request, node.store().voters().values());
            case PromiseFiles.METHOD -> PromiseFiles.answer(node.store(), request);
            case DigestEndpoint.METHOD -> digests.answer(request);
            case RepairHints.METHOD -> acceptHint(request);
            default -> objects.handle(request);
        };
    }

    /** Answers 202 if the hint is queued, and 204 if it is left to a pass. */
    private Response acceptHint(Request request) throws IOException {
        NodePath path = NodePath.parse(request.path(), 1, 1);
        OptionalLong device = request.headers().number(RepairHints.FOR_DEVICE);
        if (!Partition.isHash(path.rest().getFirst())) {
            throw new HttpError(400, "A hint names an object by its hash.");
        }
        var hint = new HintQueue.Hint(
                node.store().partition(path, request).object(path.rest().getFirst()),
                device.isPresent() ? OptionalInt.of((int) device.getAsLong()) : OptionalInt.empty());
        return Response.of(node.hints().offer(hint) ? 202 : 204);
    }
}
