package org.needletail.replicator.listing;

import java.io.IOException;
import java.net.ConnectException;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.needletail.cluster.Environment;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.cluster.wire.Target;
import org.needletail.common.Json;
import org.needletail.common.conf.Section;
import org.needletail.listing.database.Database;
import org.needletail.listing.database.DatabaseException;
import org.needletail.listing.database.DatabaseKind;
import org.needletail.listing.database.DatabaseSummary;
import org.needletail.listing.database.Rows;
import org.needletail.listing.replication.ReplicationEndpoint;
import org.needletail.listing.replication.ReplicationInfo;
import org.needletail.listing.rows.RowFields;
import org.needletail.node.disk.DiskUnavailableException;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The sending end of replication: brings one other replica up to date with one of this node's. */
final class DatabasePush {
    private static final Logger LOG = LoggerFactory.getLogger(DatabasePush.class);
    private static final int MAX_ANSWER = 4 << 20;

    /** How far the other replica got. */
    enum Result {
        /** It already had all that the summary describes. */
        MATCHED,
        /** It has all of that now. */
        UPDATED,
        /** It is closer, and the next pass goes on. */
        BEHIND
    }

    /** The other node could not be reached, or turned a call down. */
    static final class Refused extends IOException {
        private final int status;

        Refused(int status, String message) {
            super(message);
            this.status = status;
        }

        Refused(IOException cause) {
            super(cause.getMessage(), cause);
            status = 503;
        }

        boolean byFailedDisk() {
            return status == 507;
        }

        boolean byDeadServer() {
            return getCause() != null && getCause().getCause() instanceof ConnectException;
        }
    }

    private final NodeClient nodes;
    private final SnapshotSender snapshots;
    private final int rowsPerCall;
    private final int maxCalls;

    DatabasePush(Section conf, Environment environment) {
        nodes = new NodeClient(environment, conf, 10);
        snapshots = new SnapshotSender(conf, environment);
        rowsPerCall = conf.integer("per_diff", 1000, 1, 100_000);
        maxCalls = conf.integer("max_diffs", 100, 1, Integer.MAX_VALUE);
    }

    /** The listener hears what the other replica said of itself. */
    Result to(Target target, Database database, DatabaseSummary own, Consumer<ReplicationInfo> listener)
            throws IOException {
        Response answer = call(target, database, "sync", ReplicationInfo.arguments(own));
        boolean takesSnapshots = answer.headers().has(ReplicationEndpoint.TAKES_SNAPSHOTS);
        if (answer.status() == 404) {
            if (!sendWhole(target, database, takesSnapshots, Optional.empty())) {
                throw new Refused(404, "it lacks the database, and no copy can be made on this disk");
            }
            return Result.UPDATED;
        }
        requireSuccess(answer.status(), "sync");
        ReplicationInfo peer;
        long point;
        try {
            RowFields fields = RowFields.of(Json.read(answer.body().readAll(MAX_ANSWER))
                    .orElseThrow(() -> new IllegalArgumentException("it is not JSON")));
            peer = ReplicationInfo.from(fields);
            // Only the receiver's word counts: what was sent to it once may have been lost with a restored file.
            point = fields.number("point");
        } catch (IllegalArgumentException e) {
            throw new Refused(502, "its answer to sync is wrong: " + e.getMessage());
        }
        listener.accept(peer);
        if (point >= own.lastRow() || peer.hash().equals(own.hash())) {
            return Result.MATCHED;
        }
        boolean farBehind =
                peer.lastRow() < own.lastRow() / 2 && own.lastRow() - Math.max(peer.lastRow(), point) > rowsPerCall;
        return farBehind && sendWhole(target, database, takesSnapshots, Optional.of(peer))
                ? Result.UPDATED
                : sendRows(target, database, own, peer.id(), point);
    }

    /** False if this disk cannot hold the copy, or if rsync fails and rows will do. */
    private boolean sendWhole(
            Target target, Database database, boolean takesSnapshots, Optional<ReplicationInfo> replica)
            throws IOException {
        try {
            requireSuccess(
                    takesSnapshots
                            ? snapshots.send(database, target)
                            : snapshots.sendToSwift(database, target, replica),
                    "the whole database");
            return true;
        } catch (DiskUnavailableException e) {
            LOG.warn("No copy can be made to send: {}", e.getMessage());
            return false;
        } catch (Rsync.Failure e) {
            if (replica.isEmpty()) {
                throw new Refused(e);
            }
            LOG.warn("Sending rows to {}, since {}", target, e.getMessage());
            return false;
        } catch (DatabaseException | Refused e) {
            throw e;
        } catch (IOException e) {
            throw new Refused(e);
        }
    }

    private Result sendRows(Target target, Database database, DatabaseSummary own, String peerId, long from)
            throws IOException {
        long point = from;
        for (int calls = 0; point < own.lastRow(); calls++) {
            if (calls == maxCalls) {
                return Result.BEHIND;
            }
            long after = point;
            List<Rows.Numbered> rows = database.read(
                            tables -> tables.summary().id().equals(own.id())
                                    ? Optional.of(tables.rows().since(after, rowsPerCall))
                                    : Optional.<List<Rows.Numbered>>empty())
                    .orElseThrow(() -> new IOException("it was replaced while it was being sent"));
            if (rows.isEmpty()) {
                break;
            }
            List<Map<String, Object>> records =
                    rows.stream().map(row -> byColumn(own.kind(), row)).toList();
            requireSuccess(
                    call(target, database, "merge_items", List.of(records, own.id()))
                            .status(),
                    "merge_items");
            point = rows.getLast().id();
        }
        List<Map<String, Object>> points = own.pointsReached().entrySet().stream()
                .map(each -> Map.<String, Object>of("remote_id", each.getKey(), "sync_point", each.getValue()))
                .toList();
        requireSuccess(call(target, database, "merge_syncs", List.of(points)).status(), "merge_syncs");
        try {
            database.change(tables -> tables.syncPoints().sent(peerId, own.lastRow()));
        } catch (DiskUnavailableException e) {
            // The receiver has its own record, and that is the one that counts.
            LOG.warn("A sync point cannot be saved: {}", e.getMessage());
        }
        return Result.UPDATED;
    }

    private static Map<String, Object> byColumn(DatabaseKind kind, Rows.Numbered numbered) {
        Map<String, Object> named = new LinkedHashMap<>();
        named.put("ROWID", numbered.id());
        Iterator<Object> values = numbered.row().columns().iterator();
        kind.columns().forEach(column -> named.put(column, values.next()));
        return named;
    }

    private Response call(Target target, Database database, String name, List<Object> arguments) throws Refused {
        Request request = Request.of(
                ReplicationEndpoint.REPLICATE, "/" + database.location().hash());
        request.headers().set(Http.CONTENT_TYPE, "application/json");
        byte[] body =
                Json.write(Stream.concat(Stream.of(name), arguments.stream()).toList());
        try {
            return nodes.send(target, request.withBody(body)).buffered(MAX_ANSWER);
        } catch (IOException e) {
            throw new Refused(e);
        }
    }

    private static void requireSuccess(int status, String what) throws Refused {
        if (status / 100 != 2) {
            throw new Refused(status, "it answered " + status + " to " + what);
        }
    }
}
