package org.needletail.listing.server;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.needletail.cluster.Environment;
import org.needletail.cluster.wire.OrderedListingWrite;
import org.needletail.cluster.wire.Reserver;
import org.needletail.common.PathHasher;
import org.needletail.common.Text;
import org.needletail.common.Urls;
import org.needletail.common.conf.Section;
import org.needletail.listing.database.Database;
import org.needletail.listing.database.DatabaseException;
import org.needletail.listing.database.DatabaseKind;
import org.needletail.listing.database.DatabaseLocation;
import org.needletail.listing.database.Databases;
import org.needletail.listing.database.ListingNode;
import org.needletail.listing.replication.ListingPull;
import org.needletail.listing.replication.ReplicationEndpoint;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.FreeSpace;
import org.needletail.node.reclaim.Watermarks;
import org.needletail.node.server.Backend;
import org.needletail.node.server.NodePath;
import org.needletail.node.voting.Founding;
import org.needletail.node.voting.Standing;
import org.needletail.node.voting.Voters;
import org.needletail.transport.Handler;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What both servers do before a request reaches its method: find its database, and turn it away if the disk is full. */
final class Router implements Handler {
    private static final Logger LOG = LoggerFactory.getLogger(Router.class);
    private static final Set<String> TAKE_SPACE = Set.of(
            "PUT", "POST", "UPDATE", QuorumSync.FETCH, ReplicationEndpoint.REPLICATE, ReplicationEndpoint.SNAPSHOT);
    private static final Set<String> OURS =
            Set.of(OrderedListingWrite.PREPARE, Reserver.RELEASE, ListingPull.METHOD, QuorumSync.FETCH);
    private static final String RESERVED = "\0";

    /** Answers one method. */
    @FunctionalInterface
    interface Method {
        Response handle(Request request, DatabaseAddress address) throws IOException;
    }

    private final ListingNode node;
    private final Databases databases;
    private final PathHasher hasher;
    private final FreeSpace freeSpace;
    private final String autoCreatePrefix;
    private final Map<String, Method> methods;
    private final ReplicationEndpoint replication;
    private final Set<String> allowed = new TreeSet<>(Set.of("OPTIONS"));

    Router(Section conf, ListingNode node, Map<String, Method> methods) {
        Environment environment = node.environment();
        this.node = node;
        databases = node.databases();
        this.methods = methods;
        hasher = environment.cluster().conf().hasher();
        freeSpace = new FreeSpace(conf);
        autoCreatePrefix = autoCreatePrefix(conf, environment);
        replication = new ReplicationEndpoint(environment);
        allowed.addAll(methods.keySet());
        if (conf.bool("replication_server", true)) {
            allowed.addAll(List.of(ReplicationEndpoint.REPLICATE, ReplicationEndpoint.SNAPSHOT));
        }
    }

    /** Accounts that start with this are the cluster's own, and come about when first written to. */
    static String autoCreatePrefix(Section conf, Environment environment) {
        return conf.find("auto_create_account_prefix")
                .filter(prefix -> !prefix.isEmpty())
                .orElse(environment.cluster().conf().constraints().autoCreateAccountPrefix());
    }

    /** Reads input, or answers 400 with what is wrong with it. */
    static <T> T parse(Supplier<T> reader) {
        try {
            return reader.get();
        } catch (IllegalArgumentException e) {
            throw new HttpError(400, "Invalid row: " + e.getMessage());
        }
    }

    @Override
    public Response handle(Request request) throws IOException {
        if (request.is(Watermarks.METHOD)) {
            return node.watermarks().answer(request);
        }
        if (request.is(Founding.ASK) || request.is(Founding.TELL)) {
            return Founding.answer(request, node.allVoters());
        }
        if (request.is(ListingPull.INVENTORY)) {
            return inventory(request);
        }
        if (request.is("OPTIONS") || !allowed.contains(request.method())) {
            return Response.of(request.is("OPTIONS") ? 200 : 405)
                    .header(
                            Http.ALLOW,
                            allowed.stream()
                                    .filter(method -> !OURS.contains(method))
                                    .collect(Collectors.joining(", ")));
        }
        Method method = methods.get(request.method());
        if (method == null) {
            return answering(request, _ -> replication.handle(request, replica(request)));
        }
        DatabaseAddress address = address(request);
        DatabaseLocation location = address.database().location();
        return withStanding(request, location.disk(), location.partition(), _ -> method.handle(request, address));
    }

    private Response inventory(Request request) throws IOException {
        NodePath path = NodePath.parse(request.path(), 0, 0);
        Disk disk = databases.disks().get(path.device());
        node.watermarks().refuseIfStale(disk, node.folder());
        return withStanding(
                request,
                disk,
                path.partition(),
                _ -> Response.of(
                        200,
                        "text/plain",
                        Text.encode(String.join("\n", disk.call(() -> databases.hashesIn(disk, path.partition()))))));
    }

    /** An answer counts toward a quorum only if the device was a voter from the request's start to its end. */
    private Response withStanding(Request request, Disk disk, int partition, Handler handler) throws IOException {
        Voters voters = node.voters();
        if (voters == null) {
            return answering(request, handler);
        }
        Standing before = voters.standing(disk, partition);
        return answering(request, handler)
                .header(
                        Backend.STANDING,
                        before.throughout(voters.standing(disk, partition)).toString());
    }

    private static Response answering(Request request, Handler handler) throws IOException {
        try {
            return handler.handle(request);
        } catch (HttpError refusal) {
            return refusal.response();
        } catch (DatabaseException e) {
            if (e.isMissing()) {
                return Response.of(404);
            }
            LOG.warn("{}: {}", request, e.getMessage());
            return Response.text(e.reason().status(), String.valueOf(e.getMessage()));
        }
    }

    private Database replica(Request request) throws IOException {
        NodePath path = NodePath.parse(request.path(), 1, 1);
        String hash = path.rest().getFirst();
        if (!DatabaseLocation.isHash(hash)) {
            throw new HttpError(400, "Invalid hash: " + Urls.quote(hash));
        }
        return database(request, path, hash);
    }

    private DatabaseAddress address(Request request) throws IOException {
        boolean account = databases.kind() == DatabaseKind.ACCOUNT;
        int depth = account ? 1 : 2;
        NodePath path = NodePath.parse(request.path(), depth, depth + 1);
        List<String> names = path.rest();
        String row = names.size() > depth ? names.getLast() : "";
        boolean takesRows = request.is("PUT") || (!account && (request.is("DELETE") || request.isRead()));
        if (!row.isEmpty() && (!takesRows || (account && row.contains("/")))) {
            throw new HttpError(400, "Invalid path: " + Urls.quote(request.path()));
        }
        checkReservedNames(names);
        String hash = hasher.hash("/" + String.join("/", names.subList(0, depth)));
        return new DatabaseAddress(names.getFirst(), account ? "" : names.get(1), row, database(request, path, hash));
    }

    private Database database(Request request, NodePath path, String hash) throws IOException {
        Disk disk = databases.disks().get(path.device());
        node.watermarks().refuseIfStale(disk, node.folder());
        boolean prepares = request.is(OrderedListingWrite.PREPARE);
        if (TAKE_SPACE.contains(prepares ? request.headers().get(Backend.INTENT, "") : request.method())) {
            freeSpace.require(disk, 0);
        }
        if (!request.isRead() && !request.is(ListingPull.METHOD)) {
            node.watermarks().beforeWrite(disk, node.folder());
            if (node.voters() != null) {
                node.voters().beforeWrite(disk);
            }
        }
        return databases.at(disk, path.partition(), hash);
    }

    /** Only a reserved name may hold NUL. The cluster's queues are exempt: their entries are named after any object. */
    private void checkReservedNames(List<String> names) {
        boolean checksObject = names.size() > 2
                && !names.getFirst().startsWith(autoCreatePrefix)
                && !names.getFirst().equals(".misplaced_objects");
        for (int i = 0; i < (checksObject ? 3 : Math.min(2, names.size())); i++) {
            if (names.get(i).contains(RESERVED) && !names.get(i).startsWith(RESERVED)) {
                throw new HttpError(
                        400,
                        "Invalid reserved-namespace "
                                + List.of("account", "container", "object").get(i));
            }
        }
        if (checksObject && names.get(1).startsWith(RESERVED) != names.get(2).startsWith(RESERVED)) {
            throw new HttpError(
                    400,
                    names.get(1).startsWith(RESERVED)
                            ? "Invalid user-namespace object in reserved-namespace container"
                            : "Invalid reserved-namespace object in user-namespace container");
        }
    }
}
