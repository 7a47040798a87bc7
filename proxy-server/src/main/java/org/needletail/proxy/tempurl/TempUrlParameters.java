package org.needletail.proxy.tempurl;

import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Optional;
import org.needletail.common.Text;
import org.needletail.common.Urls;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.transport.Conversation;
import org.needletail.transport.Query;
import org.needletail.transport.Request;

/**
 * What a temporary URL says of itself, before its signature is checked.
 *
 * @param messages the texts of which one must have been signed
 */
record TempUrlParameters(ApiPath object, long expires, String signature, List<String> messages) {
    private static final String SIGNATURE = "temp_url_sig";
    private static final String EXPIRES = "temp_url_expires";

    /** Whoever may read or write an object may see whether it is there. */
    private static final List<String> IMPLY_HEAD = List.of("HEAD", "GET", "POST", "PUT");

    static boolean isMadeBy(Request request) {
        return request.query().has(SIGNATURE) || request.query().has(EXPIRES);
    }

    /** Empty if the URL has expired, or by its own terms is not for this object or this client. */
    static Optional<TempUrlParameters> read(Request request, Instant now) {
        Query query = request.query();
        long expires = parseTime(query.get(EXPIRES, ""));
        String prefix = query.get("temp_url_prefix");
        String range = query.get("temp_url_ip_range", "");
        if (expires <= now.getEpochSecond() || !(range.isEmpty() || comesFrom(request, range))) {
            return Optional.empty();
        }
        return ApiPath.parse(request.path())
                .filter(path -> path.version().equals("v1") && path.isObject())
                .filter(path -> !path.objectName().object().replace("/", "").isEmpty())
                .filter(path -> prefix == null || path.objectName().object().startsWith(prefix))
                .map(path -> {
                    String signedPath = prefix == null
                            ? path.path()
                            : "prefix:"
                                    + path.toObject(path.containerName(), prefix)
                                            .path();
                    List<String> messages = (request.is("HEAD") ? IMPLY_HEAD : List.of(request.method()))
                            .stream()
                                    .map(method -> (range.isEmpty() ? "" : "ip=" + range + "\n") + method + "\n"
                                            + expires + "\n" + signedPath)
                                    .toList();
                    return new TempUrlParameters(path, expires, query.get(SIGNATURE, ""), messages);
                });
    }

    private static boolean comesFrom(Request request, String range) {
        return request.attribute(Conversation.class)
                .filter(from -> AddressRange.contains(range, from.client().getAddress()))
                .isPresent();
    }

    /** Seconds since the epoch, or UTC in ISO 8601. Anything else has long expired. */
    private static long parseTime(String text) {
        try {
            return Text.parseLong(text)
                    .orElseGet(() -> text.endsWith("Z") ? Instant.parse(text).getEpochSecond() : 0);
        } catch (DateTimeParseException malformed) {
            return 0;
        }
    }

    @Override
    public String toString() {
        // The signature is a secret.
        return Urls.quote(object.path());
    }
}
