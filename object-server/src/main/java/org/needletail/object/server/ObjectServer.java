package org.needletail.object.server;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.time.InstantSource;
import java.util.concurrent.atomic.AtomicLong;
import org.needletail.cluster.wire.ListingReceipts;
import org.needletail.cluster.wire.Reserver;
import org.needletail.common.ObjectName;
import org.needletail.common.conf.Section;
import org.needletail.diskfile.ObjectGuard;
import org.needletail.node.disk.FreeSpace;
import org.needletail.node.server.Backend;
import org.needletail.node.server.NodePath;
import org.needletail.node.voting.Standing;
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
    private final ListingUpdater listings;
    private final ObjectGet get;
    private final ObjectPut put;
    private final ObjectPost post;
    private final ObjectDelete delete;
    private final Reservations reservations;
    private final ObjectReserve reserve;
    private final AtomicLong uploads = new AtomicLong();
    private final InstantSource clock;

    public ObjectServer(ObjectNode node) {
        store = node.store();
        guard = node.guard();
        Section conf = node.server();
        var stored = new StoredHeaders(conf);
        listings = new ListingUpdater(node);
        var locks = new ObjectLocks();
        clock = node.environment().clock();
        get = new ObjectGet(stored, locks, clock);
        boolean mayBeProtected = store.cluster().policies().layouts().isPresent();
        reservations = new Reservations(store.voters());
        reserve = new ObjectReserve(reservations, mayBeProtected);
        put = new ObjectPut(stored, listings, locks, new FreeSpace(conf), store.format(), mayBeProtected);
        post = new ObjectPost(stored, listings, locks);
        delete = new ObjectDelete(listings, locks);
    }

    @Override
    public Response handle(Request request) throws IOException {
        return switch (request.method()) {
            case "GET", "HEAD" -> withStanding(request, get::handle);
            case "PUT", "POST", "DELETE" -> withStanding(request, this::write);
            case ListingReceipts.RELIST ->
                Response.of(204)
                        .header(
                                Backend.LISTED_ON,
                                listings.relist(locate(request).folder(), request));
            case Reserver.RESERVE -> withStanding(request, reserve::reserve);
            case Reserver.RELEASE -> withStanding(request, reserve::release);
            case "OPTIONS" -> Response.of(200).header(Http.ALLOW, "DELETE, GET, HEAD, OPTIONS, POST, PUT");
            default -> Response.of(405);
        };
    }

    private interface Method {
        Response handle(ObjectRequest request) throws IOException;
    }

    /** An answer counts toward a quorum only if the device was a voter from the request's start to its end. */
    private Response withStanding(Request http, Method method) throws IOException {
        ObjectRequest request = locate(http);
        Standing before = store.standingIn(request.partition());
        if (before == null) {
            return method.handle(request);
        }
        // An upload tells it before its body too.
        http.headers().set(Backend.STANDING, before.toString());
        Response response;
        try {
            response = method.handle(request);
        } catch (HttpError refusal) {
            response = refusal.response();
        }
        try {
            return response.header(
                    Backend.STANDING,
                    before.throughout(requireNonNull(store.standingIn(request.partition())))
                            .toString());
        } catch (IOException e) {
            response.close();
            throw e;
        }
    }

    /** A plain write's reservation ends with it. A promise outlasts a failure, since other nodes may have stored the write. */
    private Response write(ObjectRequest request) throws IOException {
        boolean isPlain = request.isOrdered() && !request.headers().has(Backend.BASE);
        if (isPlain && request.http().is("PUT")) {
            var claim = new Reservation(
                    Long.toString(uploads.incrementAndGet()),
                    "PUT",
                    Reservation.UNCONDITIONAL,
                    Backend.requireTimestamp(request.http()).ticks());
            reservations.add(request.folder(), claim);
            request.headers().set(Backend.RESERVATION, claim.id);
        }
        try {
            return request.http().is("DELETE") ? delete.handle(request) : store(request);
        } finally {
            if (isPlain) {
                reservations.release(request.folder(), request.headers().get(Backend.RESERVATION, ""));
            }
        }
    }

    /** A conflict says that something newer outlasts the write, and so may count towards its quorum. */
    private Response store(ObjectRequest request) throws IOException {
        try {
            return request.http().is("PUT") ? put.handle(request) : post.handle(request);
        } catch (HttpError refusal) {
            if (refusal.response().status() == 409 && !request.isOrdered()) {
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
        return new ObjectRequest(
                request, name, store.partition(path, request).object(hash), guard, reservations, clock);
    }
}
