package org.needletail.listing.server;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import org.needletail.common.Json;
import org.needletail.common.Text;
import org.needletail.listing.database.Database;
import org.needletail.listing.database.DatabaseException;
import org.needletail.listing.database.DatabaseKind;
import org.needletail.listing.database.DatabaseSummary;
import org.needletail.listing.rows.ContainerReport;
import org.needletail.listing.rows.ListedRow;
import org.needletail.listing.rows.RowSelection;
import org.needletail.node.server.Backend;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpError;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** The answer to a GET or HEAD, as one state of the database gave it. */
record ListingResponse(DatabaseSummary summary, List<ListedRow> entries) {
    /**
     * Reads what the request asks for. Empty if there is no database.
     *
     * @param policy whose rows to list, if not the container's own
     */
    static Optional<ListingResponse> read(Request request, Database database, int maxLimit, OptionalInt policy)
            throws IOException {
        try {
            if (request.is("HEAD")) {
                return Optional.of(new ListingResponse(
                        request.headers().has(Backend.SETTINGS_ONLY)
                                ? database.summaryWithoutPendingRows()
                                : database.summary(),
                        List.of()));
            }
            RowSelection selection = selection(request, database.location().kind(), maxLimit);
            return Optional.of(database.readRows((summary, rows) -> new ListingResponse(
                    summary, summary.isDeleted() ? List.of() : rows.list(selection, policy.orElse(summary.policy())))));
        } catch (DatabaseException e) {
            if (e.isMissing()) {
                return Optional.empty();
            }
            throw e;
        }
    }

    Response respond(Request request, Headers headers) {
        Response response = request.is("HEAD")
                ? Response.of(204, Response.JSON, new byte[0])
                : Response.of(
                        200,
                        Response.JSON,
                        Json.write(entries.stream()
                                .map(
                                        request.headers().has(Backend.DATA_TIMES)
                                                ? ListedRow::listedByData
                                                : ListedRow::listed)
                                .toList()));
        response.headers()
                .setAll(headers)
                .set(Backend.TIMESTAMP, summary.lifetime().createdAt().normal())
                .set(ContainerReport.PUT_TIMESTAMP, summary.lifetime().putAt().normal());
        return response;
    }

    private static RowSelection selection(Request request, DatabaseKind kind, int maxLimit) {
        Query query = request.query();
        String prefix = parameter(query, "prefix");
        String delimiter = parameter(query, "delimiter");
        boolean byPath = kind == DatabaseKind.CONTAINER && query.has("path");
        if (byPath) {
            prefix = asFolder(parameter(query, "path"));
            delimiter = "/";
        }
        return new RowSelection(
                prefix,
                delimiter,
                byPath,
                parameter(query, "marker"),
                parameter(query, "end_marker"),
                limit(parameter(query, "limit"), maxLimit),
                Text.isTrue(parameter(query, "reverse")),
                request.headers().isTrue(Backend.ALLOW_RESERVED_NAMES));
    }

    private static String asFolder(String path) {
        int end = path.length();
        while (end > 0 && path.charAt(end - 1) == '/') {
            end--;
        }
        return path.isEmpty() ? "" : path.substring(0, end) + '/';
    }

    /** Anything but digits counts as no limit, as in Swift. */
    private static int limit(String given, int max) {
        if (given.isEmpty() || !given.chars().allMatch(c -> c >= '0' && c <= '9')) {
            return max;
        }
        long limit = Text.parseLong(given).orElse(Long.MAX_VALUE);
        if (limit > max) {
            throw new HttpError(412, "Maximum limit is " + max);
        }
        return (int) limit;
    }

    private static String parameter(Query query, String name) {
        String value = query.get(name, "");
        if (!Text.isUtf8(value)) {
            throw new HttpError(400, '"' + name + "\" parameter not valid UTF-8");
        }
        return value;
    }
}
