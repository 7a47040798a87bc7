package org.needletail.s3.listing;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.layer.ListQuery;
import org.needletail.cluster.layer.ListingCursor;
import org.needletail.cluster.layer.ListingEntry;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.proxy.versionedwrites.VersionHistory;
import org.needletail.s3.object.S3Object;
import org.needletail.s3.store.BucketAccess;
import org.needletail.s3.store.S3Call;
import org.needletail.s3.wire.S3Error;
import org.needletail.s3.wire.S3Request;
import org.needletail.s3.wire.XmlWriter;
import org.needletail.transport.Response;

/** ListObjectVersions: the bucket's own rows and its stored versions, read side by side. */
public final class ObjectVersionListing {
    /** A version, or without an object a folder. {@code position} is what the next page goes on after. */
    private record Line(
            String name,
            @Nullable ListedObject object,
            String id,
            String position,
            boolean isLatest,
            boolean isMarker) {}

    private final ListingScope scope;
    private final VersionHistory history;
    private final ListingCursor current;
    private final VersionHistory.Walk stored;
    private final List<Line> lines = new ArrayList<>();

    private ObjectVersionListing(BucketAccess access, ListingScope scope, String keyMarker, String idMarker)
            throws IOException {
        this.scope = scope;
        history = access.history();
        current = access.store()
                .list(
                        access.bucket().path().key(),
                        ListQuery.ALL.withPrefix(scope.prefix()).after(keyMarker),
                        scope.limit() + 2,
                        ReadOption.DATA_TIMES);
        Optional<Timestamp> time = VersionHistory.parseId(idMarker);
        stored = time.isPresent()
                ? history.after(scope.prefix(), keyMarker, time.get())
                : history.from(scope.prefix(), keyMarker);
        Optional<String> folder = keyMarker.startsWith(scope.prefix()) ? scope.folderOf(keyMarker) : Optional.empty();
        if (folder.isPresent()) {
            skip(folder.get());
        } else if (idMarker.isEmpty()) {
            if (!keyMarker.isEmpty()) {
                stored.skipObject(keyMarker);
            }
        } else {
            ListingEntry own = access.store()
                    .list(access.bucket().path().key(), ListQuery.ALL.withPrefix(keyMarker), 1, ReadOption.DATA_TIMES)
                    .next();
            addStored(keyMarker, own != null && own.name().equals(keyMarker) ? own : null, time.isEmpty());
        }
    }

    public static Response list(S3Call call) throws IOException {
        S3Request request = call.request();
        BucketAccess access = call.access();
        access.requireList();
        var scope = ListingScope.of(call);
        String keyMarker = request.text("key-marker");
        String idMarker = request.text("version-id-marker");
        if (!idMarker.isEmpty() && request.query().has("key-marker")) {
            var _ = S3Object.checkedId(idMarker);
        }
        if (!idMarker.isEmpty() && keyMarker.isEmpty()) {
            throw S3Error.invalidArgument(
                    "version-id-marker", idMarker, "A version-id marker cannot be specified without a key marker.");
        }
        List<Line> lines = new ObjectVersionListing(access, scope, keyMarker, idMarker).read();
        List<Line> page = lines.subList(0, Math.min(lines.size(), scope.limit()));
        boolean isTruncated = !page.isEmpty() && lines.size() > page.size();
        XmlWriter xml = scope.begin("ListVersionsResult", access.bucket())
                .add("KeyMarker", scope.shown().apply(keyMarker))
                .add("VersionIdMarker", idMarker);
        if (isTruncated) {
            xml.add("NextKeyMarker", scope.shown().apply(page.getLast().name))
                    .add("NextVersionIdMarker", page.getLast().object == null ? null : page.getLast().position);
        }
        scope.addLimits(xml, request.query().has("delimiter"), isTruncated);
        String owner = access.bucket().owner();
        for (Line line : page) {
            if (line.object != null) {
                xml.open(line.isMarker ? "DeleteMarker" : "Version")
                        .add("Key", scope.shown().apply(line.name))
                        .add("VersionId", line.id)
                        .add("IsLatest", line.isLatest);
                if (line.isMarker) {
                    xml.add("LastModified", line.object.modified()).addUser("Owner", owner);
                } else {
                    line.object.describeIn(xml, owner);
                }
                xml.close();
            }
        }
        page.stream().filter(line -> line.object == null).forEach(folder -> scope.addFolder(xml, folder.name));
        return xml.toResponse();
    }

    /** One more than the page holds, if there are so many. */
    private List<Line> read() throws IOException {
        for (String key = nextKey(); key != null && lines.size() <= scope.limit(); key = nextKey()) {
            Optional<String> folder = scope.folderOf(key);
            if (folder.isPresent()) {
                lines.add(new Line(folder.get(), null, "", "", false, false));
                skip(folder.get());
                continue;
            }
            ListingEntry next = current.peek();
            ListingEntry own = next != null && next.name().equals(key) ? current.next() : null;
            if (own != null && history.linkedBy(own).isEmpty()) {
                lines.add(new Line(
                        key,
                        ListedObject.of(key, own.lastModified(), own),
                        S3Object.NULL_ID,
                        S3Object.NULL_ID,
                        true,
                        false));
            }
            addStored(key, own, true);
        }
        return lines;
    }

    private @Nullable String nextKey() throws IOException {
        return Stream.concat(
                        Stream.ofNullable(current.peek()).map(ListingEntry::name),
                        Stream.ofNullable(stored.peek()).map(VersionHistory.StoredVersion::object))
                .min(Text.BYTE_ORDER)
                .orElse(null);
    }

    private void skip(String folder) throws IOException {
        current.skip(folder);
        stored.skipFolder(folder);
    }

    /** {@code own} is the key's row in the bucket itself, if it has one. */
    private void addStored(String key, @Nullable ListingEntry own, boolean fromTop) throws IOException {
        Optional<Timestamp> linked = own == null ? Optional.empty() : history.linkedBy(own);
        boolean hasNull = own != null && linked.isEmpty();
        boolean isTop = fromTop;
        for (VersionHistory.StoredVersion version = stored.peek();
                version != null && version.object().equals(key) && lines.size() <= scope.limit();
                version = stored.peek()) {
            // A write that failed has left this copy of the object.
            if (own != null
                    && linked.isEmpty()
                    && version.wasNull()
                    && version.time().ticks() == own.lastModified().ticks()) {
                stored.next();
                continue;
            }
            boolean isNull = version.wasNull() && !hasNull;
            boolean isLatest = own == null ? isTop && version.isMarker() : linked.equals(Optional.of(version.time()));
            lines.add(new Line(
                    key,
                    ListedObject.of(key, version.time(), version.row()),
                    isNull ? S3Object.NULL_ID : version.time().normal(),
                    version.time().normal(),
                    isLatest,
                    version.isMarker()));
            hasNull |= isNull;
            isTop = false;
            stored.next();
        }
    }
}
