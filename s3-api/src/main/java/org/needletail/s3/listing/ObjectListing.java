package org.needletail.s3.listing;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.layer.ListQuery;
import org.needletail.cluster.layer.ListingCursor;
import org.needletail.cluster.layer.ListingEntry;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.common.Text;
import org.needletail.proxy.versionedwrites.VersionHistory;
import org.needletail.s3.store.BucketAccess;
import org.needletail.s3.store.S3Call;
import org.needletail.s3.wire.S3Error;
import org.needletail.s3.wire.S3Request;
import org.needletail.s3.wire.XmlWriter;
import org.needletail.transport.Response;

/** ListObjects, 1 and 2. */
public final class ObjectListing {
    private record Page(List<ListingEntry> rows, boolean isTruncated) {
        @Nullable
        String next() {
            return isTruncated ? rows.getLast().name() : null;
        }
    }

    private ObjectListing() {}

    public static Response version1(S3Call call) throws IOException {
        BucketAccess access = call.access();
        var scope = ListingScope.of(call);
        String marker = call.request().text("marker");
        Page page = read(access, scope, marker);
        String next = scope.delimiter().isEmpty() ? null : page.next();
        XmlWriter xml = scope.begin("ListBucketResult", access.bucket())
                .add("Marker", scope.shown().apply(marker))
                .add("NextMarker", next == null ? null : scope.shown().apply(next));
        return finish(xml, access, scope, page, access.bucket().owner());
    }

    public static Response version2(S3Call call) throws IOException {
        S3Request request = call.request();
        BucketAccess access = call.access();
        var scope = ListingScope.of(call);
        String token = request.query().get("continuation-token", "");
        Page page = read(access, scope, token.isEmpty() ? request.text("start-after") : nameIn(token));
        String next = page.next();
        XmlWriter xml = scope.begin("ListBucketResult", access.bucket())
                .add(
                        "NextContinuationToken",
                        next == null ? null : Base64.getUrlEncoder().encodeToString(Text.encode(next)))
                .add("ContinuationToken", request.query().get("continuation-token"))
                .add(
                        "StartAfter",
                        request.query().has("start-after") ? scope.shown().apply(request.text("start-after")) : null)
                .add("KeyCount", page.rows.size());
        return finish(
                xml,
                access,
                scope,
                page,
                Text.isTrue(request.query().get("fetch-owner", ""))
                        ? access.bucket().owner()
                        : null);
    }

    private static String nameIn(String token) {
        try {
            return Optional.of(Text.decode(Base64.getUrlDecoder().decode(token)))
                    .filter(S3Request::isName)
                    .orElseThrow(IllegalArgumentException::new);
        } catch (IllegalArgumentException e) {
            throw S3Error.invalidArgument("continuation-token", token, "The continuation token provided is incorrect");
        }
    }

    private static Page read(BucketAccess access, ListingScope scope, String marker) throws IOException {
        access.requireList();
        ListingCursor cursor = access.store()
                .list(
                        access.bucket().path().key(),
                        ListQuery.ALL
                                .withPrefix(scope.prefix())
                                .withDelimiter(scope.delimiter())
                                .after(marker),
                        scope.limit() + 2,
                        ReadOption.DATA_TIMES);
        List<ListingEntry> rows = new ArrayList<>();
        while (rows.size() < scope.limit() && cursor.peek() != null) {
            ListingEntry row = requireNonNull(cursor.next());
            // The folder that the marker lies in has been listed already.
            if (Text.BYTE_ORDER.compare(row.name(), marker) > 0) {
                rows.add(row);
            }
        }
        return new Page(rows, !rows.isEmpty() && cursor.peek() != null);
    }

    private static Response finish(
            XmlWriter xml, BucketAccess access, ListingScope scope, Page page, @Nullable String owner) {
        scope.addLimits(xml, !scope.delimiter().isEmpty(), page.isTruncated);
        VersionHistory history = access.history();
        for (ListingEntry row : page.rows) {
            if (!row.isFolder()) {
                ListedObject.of(row.name(), history.linkedBy(row).orElse(row.lastModified()), row)
                        .describeIn(
                                xml.open("Contents").add("Key", scope.shown().apply(row.name())), owner);
                xml.close();
            }
        }
        page.rows.stream().filter(ListingEntry::isFolder).forEach(folder -> scope.addFolder(xml, folder.name()));
        return xml.toResponse();
    }
}
