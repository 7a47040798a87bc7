package org.needletail.listing.replication;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.cluster.wire.Target;
import org.needletail.common.Json;
import org.needletail.common.Md5;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.listing.database.Database;
import org.needletail.listing.database.DatabaseKind;
import org.needletail.listing.database.DatabaseLocation;
import org.needletail.listing.database.DatabaseSummary;
import org.needletail.listing.database.InitialState;
import org.needletail.listing.database.ListingNode;
import org.needletail.listing.database.Rows;
import org.needletail.listing.rows.Lifetime;
import org.needletail.listing.rows.Row;
import org.needletail.listing.rows.RowFields;
import org.needletail.node.server.Backend;
import org.needletail.node.voting.Standing;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;

/** Fetches what another replica of a listing has and this one lacks, and answers such questions. */
public record ListingPull(NodeClient nodes, ListingNode node) {
    /** Ours: the body is empty, or has the asker's hash and sync points. The answer has the settings, and for those the rows too. */
    public static final String METHOD = "PULL";
    /** Ours: the hashes of the databases in a partition, a line each. */
    public static final String INVENTORY = "DATABASES";
    /** Ours: in the answer, that a delete which the replica has agreed to may still arrive. */
    public static final String DELETE_IS_LIVE = "X-Backend-Needletail-Delete-Is-Live";

    /** Ours: of what the asker has. If the other has the same, it answers 204. */
    private static final String DIGEST = "X-Backend-Needletail-Digest";

    /** Ours: that digest covers the rows. */
    private static final String WITH_ROWS = "X-Backend-Needletail-With-Rows";

    /** The answer to a digest of other rows that came without a body. */
    private static final int DIFFERS = 205;

    private static final int BATCH = 1000;
    private static final int MAX_BODY = 32 << 20;
    /** A replica that is far behind gives up, and another is asked. What it has fetched stays. */
    private static final Duration PATIENCE = Duration.ofSeconds(2);

    /** How much is fetched. */
    public enum Depth {
        SETTINGS,
        ROWS,
        /** A database that is missing here is made first. */
        EVERYTHING
    }

    /**
     * Gives the other's last answer, without its body. It is a 200 if this replica now has all that the other had, a 404 if the
     * other has no database, and a 409 if only the other has one.
     *
     * @param known the present summary, with the pending rows unless only settings are wanted; null without a database
     */
    public Response from(
            Target other,
            Database database,
            @Nullable DatabaseSummary known,
            String path,
            Depth depth,
            @Nullable String leaseHolder) {
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        long goal = Long.MAX_VALUE;
        boolean differs = false;
        Request request = Request.of(METHOD, path);
        Map<String, Long> reached = new HashMap<>();
        try {
            for (DatabaseSummary own = known;
                    System.nanoTime() - deadline < 0;
                    own = database.summaryIfAny(depth != Depth.SETTINGS).orElse(null)) {
                boolean wantsRows = own != null && depth != Depth.SETTINGS;
                if (own != null && differs) {
                    own.syncPoints().forEach((id, point) -> reached.merge(id, point, Math::max));
                }
                // Replicas mostly agree, so the first question has the digest alone.
                Request question = wantsRows && differs
                        ? request.withBody(
                                Json.write(List.of(requireNonNull(own).hash(), reached)))
                        : request.withHeaders(new Headers().set(Http.CONTENT_LENGTH, 0));
                question.headers()
                        .set(WITH_ROWS, wantsRows ? "true" : null)
                        .set(Backend.LEASE_HOLDER, leaseHolder)
                        .set(DIGEST, own == null ? null : digestOf(own, wantsRows));
                Response answer = nodes.ask(other, question).buffered(MAX_BODY);
                if (answer.status() == DIFFERS && !differs) {
                    differs = true;
                    continue;
                }
                if (answer.status() != 200) {
                    return answer.status() == 204 ? answer.withStatus(200) : answer;
                }
                JsonNode batch = Json.read(answer.body().readAll(MAX_BODY))
                        .orElseThrow(() -> new IOException("its answer is not JSON"));
                ReplicationInfo theirs = ReplicationInfo.from(RowFields.of(batch));
                if (own == null
                        && (depth != Depth.EVERYTHING || theirs.lifetime().endsInDelete())) {
                    return answer.withStatus(
                            theirs.lifetime().endsInDelete()
                                            && batch.path("count").asLong() == 0
                                    ? 200
                                    : 409);
                }
                if (own == null) {
                    create(
                            database,
                            path,
                            theirs,
                            batch.path("storage_policy_index").asInt());
                    continue;
                }
                store(database, own, theirs, batch);
                reached.put(theirs.id(), batch.path("point").asLong());
                // Rows that it takes from now on came after the question was asked.
                goal = Math.min(goal, theirs.lastRow());
                if (!wantsRows || batch.path("point").asLong() >= goal) {
                    return answer;
                }
            }
        } catch (IOException | IllegalArgumentException e) {
            NodeClient.logFailure(other, request, e.getMessage());
        }
        return Response.of(503);
    }

    private static String digestOf(DatabaseSummary summary, boolean withRows) {
        Lifetime lifetime = summary.lifetime();
        var all = new StringBuilder()
                .append(lifetime.putAt().ticks())
                .append(' ')
                .append(lifetime.deletedAt().ticks())
                .append(' ')
                .append(summary.policy());
        new TreeMap<>(summary.metadata().items())
                .forEach((name, item) -> all.append('\n')
                        .append(name)
                        .append(':')
                        .append(item.setAt().ticks())
                        .append(' ')
                        .append(item.value()));
        return (withRows ? summary.hash() : "") + Md5.hex(Text.encode(all.toString()));
    }

    private static void create(Database database, String path, ReplicationInfo theirs, int policy) throws IOException {
        ContainerKey key = ContainerKey.parse(path);
        Lifetime lifetime = theirs.lifetime();
        var _ = database.create(new InitialState(
                key.account(),
                requireNonNullElse(key.container(), ""),
                lifetime.createdAt(),
                lifetime.putAt(),
                policy,
                theirs.metadata()));
    }

    private void store(Database database, DatabaseSummary own, ReplicationInfo theirs, JsonNode batch)
            throws IOException {
        Timestamp horizon = node.watermarks().horizon(node.folder().name());
        List<Row> rows = batch.path("rows")
                .valueStream()
                .map(RowFields::of)
                .map(own.kind()::row)
                .toList();
        if (rows.isEmpty() && !theirs.isNewsTo(own, horizon)) {
            return;
        }
        if (!database.write(tables -> {
            if (!tables.summary().id().equals(own.id())) {
                return false;
            }
            if (own.kind() == DatabaseKind.ACCOUNT) {
                // Its sync point stays, so that replication still brings the totals.
                tables.rows().mergeLifetimes(rows);
            } else if (!rows.isEmpty()) {
                tables.rows().merge(rows);
                tables.syncPoints()
                        .received(Map.of(theirs.id(), batch.path("point").asLong()));
            }
            theirs.teach(
                    tables, horizon, Timestamp.of(node.environment().clock().instant()));
            return true;
        })) {
            throw new IOException("this replica was replaced meanwhile");
        }
    }

    public static Response answer(Request request, Database database) throws IOException {
        boolean withRows = request.headers().has(WITH_ROWS);
        DatabaseSummary own = withRows ? database.summary() : database.summaryWithoutPendingRows();
        if (withRows && database.isBehind()) {
            return Response.of(507);
        }
        if (digestOf(own, withRows).equals(request.headers().get(DIGEST))) {
            return new Response(204, new Headers(), Body.empty());
        }
        if (!withRows) {
            return batchOf(own, List.of());
        }
        if (request.contentLength().orElse(0) == 0) {
            return Response.of(DIFFERS);
        }
        JsonNode asker = ReplicationEndpoint.readList(request);
        if (own.hash().equals(asker.path(0).asText())
                || asker.path(1).path(own.id()).asLong(-1) >= own.lastRow()) {
            return batchOf(own, List.of());
        }
        return database.read(tables -> {
            DatabaseSummary now = tables.summary();
            return batchOf(now, tables.rows().since(asker.path(1).path(now.id()).asLong(-1), BATCH));
        });
    }

    private static Response batchOf(DatabaseSummary own, List<Rows.Numbered> rows) {
        Map<String, Object> batch = ReplicationInfo.answer(
                own, rows.size() < BATCH ? own.lastRow() : rows.getLast().id());
        batch.put(
                "rows", rows.stream().map(each -> named(own.kind(), each.row())).toList());
        return Response.of(200, Response.JSON, Json.write(batch));
    }

    private static Map<String, Object> named(DatabaseKind kind, Row row) {
        List<Object> values = row.columns();
        return IntStream.range(0, values.size()).boxed().collect(Collectors.toMap(kind.columns()::get, values::get));
    }

    /** Another device's standing in a partition, and the hashes of its databases there. */
    public record Holdings(Standing standing, List<String> hashes) {}

    /** Empty if the device will not say. */
    public Optional<Holdings> holdingsOf(Target other) throws IOException {
        Request request = Request.of(INVENTORY, "");
        request.headers().set(Backend.REPLICATION, "True").set(Http.CONTENT_LENGTH, 0);
        try (Response answer = nodes.send(other, request)) {
            String standing = answer.headers().get(Backend.STANDING);
            return answer.status() != 200 || standing == null
                    ? Optional.empty()
                    : Optional.of(new Holdings(
                            Standing.parse(standing),
                            Text.decode(answer.body().readAll(MAX_BODY))
                                    .lines()
                                    .filter(DatabaseLocation::isHash)
                                    .toList()));
        }
    }

    /** Whether this replica exists, and now has all that the other had. */
    public boolean catchUpWith(Target other, Database database) throws IOException {
        Optional<DatabaseSummary> own = database.summaryIfAny(true);
        return own.isPresent()
                && Set.of(200, 404)
                        .contains(from(other, database, own.get(), own.get().path(), Depth.ROWS, null)
                                .status());
    }
}
