package org.needletail.proxy.versionedwrites;

import java.util.Optional;
import org.needletail.common.Timestamp;
import org.needletail.common.Urls;
import org.needletail.node.server.Backend;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.symlink.Link;
import org.needletail.transport.Headers;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** One version of an object. It is stored as {@code NUL name NUL inverted-time}, so that the newest is listed first. */
record Version(String object, Timestamp time) {
    /** The id of an object that was written while its container kept no versions. */
    static final String NULL_ID = "null";

    static final String ID_HEADER = "X-Object-Version-Id";
    static final String RESERVED = "\0";
    /** A container's versions are in the hidden container that has this before its name. */
    static final String CONTAINER_PREFIX = ApiPath.VERSIONS_PREFIX;

    private static final long LAST_TICK = 999_999_999_999_999L;

    /** The id that a request names, or the empty string. */
    static String idIn(Request request) {
        return request.query().get("version-id", "");
    }

    /** Empty unless the id is a timestamp without an offset. */
    static Optional<Version> withId(String object, String id) {
        return Timestamp.tryParse(id).filter(time -> time.offset() == 0).map(time -> new Version(object, time));
    }

    static Optional<Version> ofStoredName(String name) {
        String[] parts = name.split(RESERVED, -1);
        return parts.length != 3 || !parts[0].isEmpty()
                ? Optional.empty()
                : withId(parts[1], parts[2]).map(inverted -> new Version(inverted.object, invert(inverted.time)));
    }

    /** The version at a URL-encoded path, if that lies in the container {@code hidden}. */
    static Optional<Version> at(String location, ApiPath hidden) {
        return ApiPath.parse(Urls.unquote(location))
                .filter(path -> path.isObject()
                        && path.account().equals(hidden.account())
                        && path.containerName().equals(hidden.container()))
                .flatMap(path -> ofStoredName(path.objectName().object()));
    }

    /** The version that the object at {@code path} is a link to, by its stored headers. */
    static Optional<Version> linkedBy(Headers object, ApiPath path, ApiPath hidden) {
        return Link.storedIn(object)
                .filter(_ -> object.isTrue(Link.TO_VERSION))
                .flatMap(link -> at(link.location(path), hidden));
    }

    /** What the stored names of all an object's versions start with. */
    static String prefixOf(String object) {
        return RESERVED + object + RESERVED;
    }

    String id() {
        return time.normal();
    }

    String storedName() {
        return prefixOf(object) + invert(time).normal();
    }

    ApiPath pathIn(ApiPath hidden) {
        return hidden.toObject(hidden.containerName(), storedName());
    }

    /** How clients reach this version, given the plain path of its container. */
    String url(String container) {
        return Urls.quote(container + "/" + object) + "?version-id=" + id();
    }

    private static Timestamp invert(Timestamp time) {
        return new Timestamp(LAST_TICK - time.ticks(), 0);
    }

    /** Whether this answer is of an object that is no link to a version. */
    static boolean isUnversioned(Response stored) {
        return stored.isSuccess() && !stored.headers().isTrue(Link.TO_VERSION);
    }

    /** Where S3 keeps such an object once it is replaced. A write that fails may leave the copy beside it, and S3 does not show that. */
    static Version copyOf(ApiPath object, Response stored) {
        return new Version(
                object.objectName().object(),
                new Timestamp(
                        stored.headers()
                                .timestamp(Backend.DATA_TIMESTAMP)
                                .orElseThrow()
                                .ticks(),
                        0));
    }
}
