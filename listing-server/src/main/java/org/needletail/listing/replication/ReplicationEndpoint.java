package org.needletail.listing.replication;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.needletail.cluster.Environment;
import org.needletail.common.Json;
import org.needletail.common.Timestamp;
import org.needletail.common.Urls;
import org.needletail.listing.database.Database;
import org.needletail.listing.database.DatabaseException;
import org.needletail.listing.database.DatabaseKind;
import org.needletail.listing.database.DatabaseSummary;
import org.needletail.listing.rows.Row;
import org.needletail.listing.rows.RowFields;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** The receiving end of replication. A REPLICATE's body is a JSON list: the name of a call, then its arguments. */
public final class ReplicationEndpoint {
    public static final String REPLICATE = "REPLICATE";

    /** Ours: the body is a whole database, and the ETag its MD5. */
    public static final String SNAPSHOT = "SNAPSHOT";

    /** Ours: marks the answers of a node that takes {@link #SNAPSHOT}. */
    public static final String TAKES_SNAPSHOTS = "X-Backend-Needletail-Snapshots";

    private static final int MAX_BODY = 32 << 20;
    private static final Duration RENEW_AFTER = Duration.ofHours(1);

    private final InstantSource clock;
    private final SnapshotReceiver snapshots;

    public ReplicationEndpoint(Environment environment) {
        clock = environment.clock();
        snapshots = new SnapshotReceiver(environment);
    }

    /** The request's body, or a 400. */
    public static JsonNode readList(Request request) throws IOException {
        return Json.read(request.body().readAll(MAX_BODY))
                .filter(JsonNode::isArray)
                .orElseThrow(() -> new HttpError(400, "The body is not a JSON list"));
    }

    public Response handle(Request request, Database database) throws IOException {
        if (request.is(SNAPSHOT)) {
            return snapshots.receive(request, database);
        }
        JsonNode call = readList(request);
        if (call.path(0).asText().equals("sync")) {
            snapshots.expectRsync(database.location());
        }
        try {
            return dispatch(call, database).header(TAKES_SNAPSHOTS, "yes");
        } catch (IllegalArgumentException e) {
            return Response.text(400, "Invalid arguments: " + e.getMessage());
        } catch (DatabaseException e) {
            // A damaged one has just been set aside, so the sender may as well bring its copy now.
            if (e.isGone()) {
                return Response.of(404).header(TAKES_SNAPSHOTS, "yes");
            }
            throw e;
        }
    }

    private Response dispatch(JsonNode call, Database database) throws IOException {
        String name = call.path(0).asText();
        return switch (name) {
            case "sync" ->
                sync(ReplicationInfo.fromArguments(call.valueStream().skip(1).toList()), database);
            case "merge_items" -> mergeRows(records(call), call.path(2).asText(""), database);
            case "merge_syncs" -> mergeSyncPoints(records(call), database);
            case "complete_rsync" ->
                snapshots.completeRsync(call.path(1).asText(), call.path(2).asText(""), false, database);
            case "rsync_then_merge" ->
                snapshots.completeRsync(call.path(1).asText(), call.path(2).asText(""), true, database);
            case "merge_shard_ranges" -> mergeShardRanges(records(call), database);
            default -> Response.text(400, "Unknown call: " + Urls.quote(name));
        };
    }

    private static List<RowFields> records(JsonNode call) {
        if (!call.path(1).isArray()) {
            throw new IllegalArgumentException("the first is not a list");
        }
        return call.path(1).valueStream().map(RowFields::of).toList();
    }

    private Response sync(ReplicationInfo sender, Database database) throws IOException {
        DatabaseSummary own = database.summary();
        long point = own.syncPoint(sender.id());
        boolean provedCurrent = sender.hash().equals(own.hash()) && sender.lastRow() > point;
        if (provedCurrent || sender.isNewsTo(own, Timestamp.ZERO)) {
            database.change(tables -> {
                sender.teach(tables, Timestamp.ZERO, Timestamp.of(clock.instant()));
                if (provedCurrent && tables.summary().id().equals(own.id())) {
                    tables.syncPoints().received(Map.of(sender.id(), sender.lastRow()));
                }
            });
        }
        if (point >= sender.lastRow() && !sender.hash().equals(own.hash())) {
            keepInMind(sender, own, database);
        }
        // The times from before the merge let the sender come to the same verdict on the policy.
        DatabaseSummary told = sender.policyFor(own) == own.policy() ? own : database.summary();
        return Response.of(
                200, Response.JSON, Json.write(ReplicationInfo.answer(told, provedCurrent ? sender.lastRow() : point)));
    }

    /** A handoff that waits for a primary hears of no delete. If it were forgotten, it would send its old rows again. */
    private void keepInMind(ReplicationInfo stale, DatabaseSummary own, Database database) throws IOException {
        Timestamp due = Timestamp.of(clock.instant().minus(RENEW_AFTER));
        if (own.oldestSync().filter(due::isAfter).isPresent()) {
            database.change(tables -> tables.syncPoints().heardOf(stale.id(), due, Timestamp.of(clock.instant())));
        }
    }

    private static Response mergeRows(List<RowFields> records, String senderId, Database database) throws IOException {
        List<Row> rows = records.stream().map(database.location().kind()::row).toList();
        Map<String, Long> point = senderId.isEmpty() || rows.isEmpty()
                ? Map.of()
                : Map.of(senderId, records.getLast().number("ROWID"));
        database.change(tables -> {
            tables.rows().merge(rows);
            tables.syncPoints().received(point);
        });
        return Response.of(202);
    }

    private static Response mergeSyncPoints(List<RowFields> records, Database database) throws IOException {
        Map<String, Long> points = new HashMap<>();
        records.forEach(each -> points.merge(each.text("remote_id"), each.number("sync_point"), Math::max));
        database.change(tables -> tables.syncPoints().received(points));
        return Response.of(202);
    }

    /** New rows now go to the shards, so this replica must stop passing its listing off as the whole. */
    private static Response mergeShardRanges(List<RowFields> ranges, Database database) throws IOException {
        if (database.location().kind() != DatabaseKind.CONTAINER) {
            throw new IllegalArgumentException("only containers have shard ranges");
        }
        List<RowFields> live =
                ranges.stream().filter(range -> range.number("deleted") == 0).toList();
        if (live.isEmpty()) {
            return Response.of(202);
        }
        database.storeShardRanges(live);
        throw DatabaseException.sharded(database.location());
    }
}
