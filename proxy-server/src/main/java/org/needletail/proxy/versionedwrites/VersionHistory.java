package org.needletail.proxy.versionedwrites;

import java.io.IOException;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.layer.ContainerLayer;
import org.needletail.cluster.layer.ListQuery;
import org.needletail.cluster.layer.ListingCursor;
import org.needletail.cluster.layer.ListingEntry;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.common.Metadata;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.node.server.Backend;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.pipeline.ListedEtag;
import org.needletail.proxy.symlink.Link;
import org.needletail.transport.Headers;

/** The stored versions in one container, as its hidden twin lists them: by name, and then newest first. */
public record VersionHistory(ContainerLayer layer, ApiPath container, int pageSize) {
    /** On a request: S3's rules for versions apply, and not Swift's. */
    public static final String S3_RULES = Backend.PREFIX + "Needletail-Version-Stack";

    /** On a stored version that S3 knows by the id {@code null}. */
    public static final String WAS_NULL = MetadataKeys.S3_PREFIX + "Null-Version";

    public static final String ID_HEADER = Version.ID_HEADER;
    public static final String DELETE_MARKER = VersionCopier.DELETE_MARKER;

    /** The same in its row. */
    static final String NULL_NOTE = "s3_null";

    /** One version or delete marker. */
    public record StoredVersion(String object, Timestamp time, ListingEntry row) {
        public boolean wasNull() {
            return new ListedEtag(row.etag()).take(NULL_NOTE).isPresent();
        }

        public boolean isMarker() {
            return row.contentType().equals(DELETE_MARKER);
        }

        Version version() {
            return new Version(object, time);
        }
    }

    public static VersionHistory of(FilterContext context, ApiPath path) {
        return new VersionHistory(
                context.layers().containers(),
                path.toContainer(path.containerName()),
                Math.min(1000, context.constraints().containerListingLimit()));
    }

    /** True while a container with these settings keeps versions, false while that is suspended, and empty if it was never set. */
    public static Optional<Boolean> state(Metadata settings) {
        return Optional.ofNullable(settings.get(VersionedContainers.STORED_ENABLED))
                .map(Text::isTrue);
    }

    /** Whether versioning was ever on. */
    public static boolean exists(Metadata settings, ApiPath container) {
        return VersionedContainers.hiddenOf(settings, container).isPresent();
    }

    public static Optional<Timestamp> parseId(String id) {
        return Version.withId("", id).map(Version::time);
    }

    public ApiPath hidden() {
        return container.toContainer(Version.CONTAINER_PREFIX + container.container());
    }

    public ApiPath pathOf(String object, Timestamp time) {
        return new Version(object, time).pathIn(hidden());
    }

    public boolean isVersionOf(String object, ApiPath path) {
        return path.isObject()
                && path.key().equals(hidden().key())
                && path.objectName().object().startsWith(Version.prefixOf(object));
    }

    /** The version that a row of the container itself is a link to. */
    public Optional<Timestamp> linkedBy(ListingEntry row) {
        return Link.takeFrom(new ListedEtag(row.etag()))
                .flatMap(link -> Version.at(link.location(container), hidden()))
                .map(Version::time);
    }

    /** The newest of an object's versions that passes the test. */
    public Optional<StoredVersion> first(String object, Predicate<StoredVersion> test) throws IOException {
        Walk versions = of(object);
        StoredVersion found = versions.next();
        while (found != null && !test.test(found)) {
            found = versions.next();
        }
        return Optional.ofNullable(found);
    }

    public Walk of(String object) {
        return new Walk(Version.prefixOf(object), "");
    }

    /** The versions of the names with this prefix, from the first version of that object on. */
    public Walk from(String prefix, String object) {
        return new Walk(Version.RESERVED + prefix, object.isEmpty() ? "" : Version.prefixOf(object));
    }

    /** The same, from after this version. */
    public Walk after(String prefix, String object, Timestamp time) {
        return new Walk(Version.RESERVED + prefix, new Version(object, time).storedName());
    }

    /** Goes through versions. */
    public final class Walk {
        private final ListingCursor rows;

        private Walk(String prefix, String marker) {
            rows = new ListingCursor(
                    layer,
                    hidden().key(),
                    ListQuery.ALL.withPrefix(prefix).after(marker).limitedTo(pageSize),
                    ReadOption.RESERVED_NAMES);
        }

        /** Null at the end. */
        public @Nullable StoredVersion peek() throws IOException {
            for (ListingEntry row = rows.peek(); row != null; row = rows.peek()) {
                Optional<Version> version = Version.ofStoredName(row.name());
                if (version.isPresent()) {
                    return new StoredVersion(
                            version.get().object(), version.get().time(), row);
                }
                rows.next();
            }
            return null;
        }

        public @Nullable StoredVersion next() throws IOException {
            StoredVersion version = peek();
            rows.next();
            return version;
        }

        public void skipFolder(String folder) throws IOException {
            rows.skip(Version.RESERVED + folder);
        }

        public void skipObject(String object) throws IOException {
            rows.skip(Version.prefixOf(object));
        }
    }

    /** Makes the PUT of a version with this ETag store one whose id in S3 is {@code null}. */
    static void markAsNull(Headers put, String etag) {
        put.set(WAS_NULL, "true")
                .set(
                        ListedEtag.HEADER,
                        new ListedEtag(put.get(ListedEtag.HEADER, etag))
                                .note(NULL_NOTE, "1")
                                .toString());
    }

    /** The container itself, or the one whose versions it holds. */
    public static String visibleName(String container) {
        return container.startsWith(Version.CONTAINER_PREFIX)
                ? container.substring(Version.CONTAINER_PREFIX.length())
                : container;
    }
}
