package org.needletail.listing.server;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Environment;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.common.Urls;
import org.needletail.common.conf.Policies;
import org.needletail.common.conf.Section;
import org.needletail.listing.database.DatabaseException;
import org.needletail.listing.database.DatabaseKind;
import org.needletail.listing.database.InitialState;
import org.needletail.listing.replication.ReplicationEndpoint;
import org.needletail.listing.rows.ListingMetadata;
import org.needletail.listing.rows.ObjectRow;
import org.needletail.listing.rows.Row;
import org.needletail.listing.rows.RowFields;
import org.needletail.node.server.Backend;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Takes the rows that object servers send to a container, one at a time or in bulk. */
final class ObjectUpdates {
    private final Policies policies;
    private final InstantSource clock;
    private final String autoCreatePrefix;

    ObjectUpdates(Section conf, Environment environment) {
        policies = environment.cluster().conf().policies();
        clock = environment.clock();
        autoCreatePrefix = Router.autoCreatePrefix(conf, environment);
    }

    Response put(Request request, DatabaseAddress address) throws IOException {
        Headers headers = request.headers();
        Timestamp when = Backend.requireTimestamp(request);
        int policy = policy(request, Backend.POLICY_INDEX).orElse(0);
        List<@Nullable Object> values = Arrays.<@Nullable Object>asList(
                address.row(),
                when.internal(),
                headers.get("X-Size"),
                headers.get("X-Content-Type"),
                headers.get("X-Etag"),
                0,
                policy,
                headers.get("X-Content-Type-Timestamp"),
                headers.get("X-Meta-Timestamp"));
        ObjectRow row = Router.parse(() -> ObjectRow.from(RowFields.of(ObjectRow.PENDING_FIELDS, values)));
        add(request, address, when, row);
        return Response.of(201);
    }

    Response delete(Request request, DatabaseAddress address) throws IOException {
        Timestamp when = Backend.requireTimestamp(request);
        add(
                request,
                address,
                when,
                ObjectRow.tombstone(
                        address.row(),
                        when,
                        policy(request, Backend.POLICY_INDEX).orElse(0)));
        return Response.of(204);
    }

    private void add(Request request, DatabaseAddress address, Timestamp when, ObjectRow row) throws IOException {
        if (autoCreates(request, address)) {
            create(address, when, row.policy());
        }
        address.database().add(List.of(row));
    }

    /** The body is a JSON list of rows, by their columns' names. Those of ordered writes are taken as a single row is. */
    Response update(Request request, DatabaseAddress address) throws IOException {
        Timestamp when = Backend.requireTimestamp(request);
        OptionalInt policy = policy(request, Backend.POLICY_INDEX);
        JsonNode list = ReplicationEndpoint.readList(request);
        List<Row> rows = Router.parse(() -> list.valueStream()
                .map(RowFields::of)
                .map(DatabaseKind.CONTAINER::row)
                .toList());
        boolean autoCreates = autoCreates(request, address);
        if (autoCreates && policy.isPresent()) {
            create(address, when, policy.getAsInt());
        }
        try {
            if (request.headers().has(Backend.ORDERED)) {
                address.database().add(rows);
            } else {
                address.database().change(tables -> tables.rows().merge(rows));
            }
        } catch (DatabaseException e) {
            if (e.isMissing() && autoCreates && policy.isEmpty()) {
                return Response.text(400, Backend.POLICY_INDEX + " header is required");
            }
            throw e;
        }
        return Response.of(202);
    }

    /** The policy that the header names, if it is there, or a 400. */
    OptionalInt policy(Request request, String header) {
        String given = request.headers().get(header);
        if (given == null) {
            return OptionalInt.empty();
        }
        int index = Math.clamp(Text.parseLong(given).orElse(-1), -1, Integer.MAX_VALUE);
        if (policies.byIndex(index).isEmpty()) {
            throw new HttpError(400, "Invalid " + header + " " + Urls.quote(given));
        }
        return OptionalInt.of(index);
    }

    private boolean autoCreates(Request request, DatabaseAddress address) {
        String asked = request.headers().get("X-Backend-Auto-Create", "");
        if (!asked.isEmpty()) {
            return Text.isTrue(asked);
        }
        return address.account().startsWith(autoCreatePrefix)
                && !address.account().startsWith(autoCreatePrefix + "shards_");
    }

    private void create(DatabaseAddress address, Timestamp when, int policy) throws IOException {
        var _ = address.database()
                .create(new InitialState(
                        address.account(),
                        address.container(),
                        Timestamp.of(clock.instant()),
                        when,
                        policy,
                        ListingMetadata.NONE));
    }
}
