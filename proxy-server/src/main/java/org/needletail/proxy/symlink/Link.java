package org.needletail.proxy.symlink;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Md5;
import org.needletail.common.Text;
import org.needletail.common.Urls;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.ListedEtag;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpError;

/**
 * What a symlink stores.
 *
 * @param target {@code container/object}, URL-encoded
 * @param account URL-encoded; null for the link's own
 * @param pin present for a static link
 */
public record Link(
        String target, @Nullable String account, @Nullable Pin pin) {
    public static final String TARGET = "X-Symlink-Target";
    /** Of a dynamic link that was given no other. */
    public static final String CONTENT_TYPE = "application/symlink";
    /** On an answer that came by way of links: the path at their end, URL-encoded. */
    public static final String FOLLOWED_TO = "Content-Location";
    /** Marks the link by which an object stands for its current version. */
    public static final String TO_VERSION = MetadataKeys.SYSTEM_PREFIX + "Versions-Symlink";

    static final String ACCOUNT = TARGET + "-Account";
    static final String ETAG = TARGET + "-Etag";
    static final String STORED_TARGET = MetadataKeys.SYMLINK_TARGET;
    /** The link does not count as a hop. */
    static final String FREE_HOP = MetadataKeys.SYSTEM_PREFIX + "Symloop-Extend";
    /** Whoever may read the link may read its target, which may have a reserved name. */
    static final String TRUSTED = MetadataKeys.SYSTEM_PREFIX + "Allow-Reserved-Names";

    private static final String NOTE = "symlink_target";

    /** The ETag that the target must have, and its size. */
    public record Pin(String etag, long bytes) {}

    public static Optional<Link> storedIn(Headers headers) {
        String target = headers.get(STORED_TARGET, "");
        if (target.isEmpty()) {
            return Optional.empty();
        }
        String etag = headers.get(STORED_TARGET + "-Etag", "");
        Pin pin = etag.isEmpty()
                ? null
                : new Pin(etag, headers.number(STORED_TARGET + "-Bytes").orElse(0));
        return Optional.of(new Link(target, headers.get(STORED_TARGET + "-Account"), pin));
    }

    /** Whether a header of this name is part of the form that clients send and see. */
    public static boolean isShown(String header) {
        return header.startsWith(TARGET);
    }

    /** Whether a header of this name is part of the stored form. */
    public static boolean isStored(String header) {
        return header.startsWith(STORED_TARGET)
                || header.equals(TO_VERSION)
                || header.equals(FREE_HOP)
                || header.equals(TRUSTED);
    }

    /** The target's path, URL-encoded, for the link that lies at {@code link}. */
    public String location(ApiPath link) {
        return "/" + link.version() + "/" + (account == null ? Urls.quote(link.account()) : account) + "/"
                + target.replaceFirst("^/+", "");
    }

    public ApiPath resolve(ApiPath link) {
        return ApiPath.parse(Urls.unquote(location(link)))
                .filter(ApiPath::isObject)
                .orElseThrow(() -> new HttpError(409, "The symlink's target is not an object"));
    }

    /** Makes a PUT store this link and list it as one, whatever link its headers spoke of before. */
    void storeIn(Headers put) {
        String etag = pin == null ? null : pin.etag;
        String bytes = pin == null ? null : Long.toString(pin.bytes);
        ListedEtag listed = new ListedEtag(put.get(ListedEtag.HEADER, Md5.OF_NOTHING))
                .note(NOTE, target)
                .note(NOTE + "_account", account)
                .note(NOTE + "_etag", etag)
                .note(NOTE + "_bytes", bytes);
        put.removeIf(header -> isShown(header) || isStored(header))
                .set(STORED_TARGET, target)
                .set(STORED_TARGET + "-Account", account)
                .set(STORED_TARGET + "-Etag", etag)
                .set(STORED_TARGET + "-Bytes", bytes)
                .set(ListedEtag.HEADER, listed.toString());
    }

    /** Makes a PUT store this as the link to a version. */
    public void storeToVersionIn(Headers put) {
        storeIn(put);
        put.set(TO_VERSION, "true").set(FREE_HOP, "true").set(TRUSTED, "true");
    }

    void showIn(Headers response) {
        response.set(TARGET, target).set(ACCOUNT, account);
        if (pin != null) {
            response.set(ETAG, pin.etag).set(TARGET + "-Bytes", pin.bytes);
        }
    }

    /** Moves a link's notes from the hash of a container's row into fields of their own. */
    static void showIn(ObjectNode row, ApiPath container) {
        var hash = new ListedEtag(row.path("hash").asText());
        takeFrom(hash).ifPresent(link -> {
            if (link.pin != null) {
                row.put("symlink_etag", link.pin.etag).put("symlink_bytes", link.pin.bytes);
            }
            row.put("hash", hash.toString()).put("symlink_path", link.location(container));
        });
    }

    /** Removes a link's notes from a listed hash. */
    public static Optional<Link> takeFrom(ListedEtag hash) {
        return hash.take(NOTE).map(target -> {
            long bytes = Text.parseLong(hash.take(NOTE + "_bytes").orElse("")).orElse(0);
            return new Link(
                    target,
                    hash.take(NOTE + "_account").orElse(null),
                    hash.take(NOTE + "_etag").map(etag -> new Pin(etag, bytes)).orElse(null));
        });
    }
}
