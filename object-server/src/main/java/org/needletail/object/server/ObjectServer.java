package org.needletail.object.server;

import java.io.IOException;
import org.needletail.common.ObjectName;
import org.needletail.common.conf.Section;
import org.needletail.diskfile.ObjectGuard;
import org.needletail.node.disk.FreeSpace;
import org.needletail.node.server.NodePath;
import org.needletail.object.listing.ListingUpdater;
import org.needletail.object.store.ObjectNode;
import org.needletail.object.store.ObjectStore;
import org.needletail.transport.Handler;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Serves the objects on one node's devices. */
public final class ObjectServer implements Handler {
    private final ObjectStore store;
    private final ObjectGuard guard;
    private final ObjectGet get;
    private final ObjectPut put;
    private final ObjectPost post;
    private final ObjectDelete delete;

    public ObjectServer(ObjectNode node) {
        store = node.store();
        guard = node.guard();
        Section conf = node.server();
        var stored = new StoredHeaders(conf);
        var listings = new ListingUpdater(node);
        var locks = new ObjectLocks();
        get = new ObjectGet(stored, node.environment().clock());
        put = new ObjectPut(
                stored,
                listings,
                locks,
                new FreeSpace(conf),
                store.cluster().policies().layouts().isPresent());
        post = new ObjectPost(stored, listings, locks);
        delete = new ObjectDelete(listings, locks);
    }

    @Override
    public Response handle(Request request) throws IOException {
        return switch (request.method()) {
            case "GET", "HEAD" -> get.handle(locate(request));
            case "PUT", "POST" -> store(locate(request));
            case "DELETE" -> delete.handle(locate(request));
            case "OPTIONS" -> Response.of(200).header(Http.ALLOW, "DELETE, GET, HEAD, OPTIONS, POST, PUT");
            default -> Response.of(405);
        };
    }

    /** A conflict says that something newer outlasts the write, and so may count towards its quorum. */
    private Response store(ObjectRequest request) throws IOException {
        try {
            return request.http().is("PUT") ? put.handle(request) : post.handle(request);
        } catch (HttpError refusal) {
            if (refusal.response().status() == 409) {
                request.sync();
            }
            throw refusal;
        }
    }

    /** The name reaches the disk only as its hash. */
    private ObjectRequest locate(Request request) throws IOException {
        NodePath path = NodePath.parse(request.path(), 3, 3);
        var name = new ObjectName(
                path.rest().get(0), path.rest().get(1), path.rest().get(2));
        String hash = store.cluster().hasher().hash(name.path());
        return new ObjectRequest(request, name, store.partition(path, request).object(hash), guard);
    }
}
