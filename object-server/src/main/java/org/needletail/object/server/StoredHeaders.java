package org.needletail.object.server;

import java.util.Arrays;
import java.util.Set;
import java.util.stream.Collectors;
import org.needletail.common.conf.Section;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.node.server.Backend;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;

/** Which of a request's headers are kept with an object. */
public final class StoredHeaders {
    private static final String DEFAULTS =
            "content-disposition, content-encoding, x-delete-at, x-object-manifest, x-static-large-object, cache-control, content-language, expires, x-robots-tag";
    private static final Set<String> NEVER = Set.of(Http.CONTENT_LENGTH, Http.ETAG, "Deleted");

    private final Set<String> allowed;

    public StoredHeaders(Section conf) {
        allowed = conf.list("allowed_headers", DEFAULTS).stream()
                .map(Headers::canonical)
                .filter(name -> !NEVER.contains(name))
                .collect(Collectors.toUnmodifiableSet());
    }

    public boolean isStored(String name) {
        return MetadataKeys.isMetadata(name) || allowed.contains(name);
    }

    /** Repair names further headers, so that what a node with another conf stored arrives unchanged. */
    Headers select(Headers request) {
        if (!request.has(Backend.REPLICATION_HEADERS)) {
            return request.select(this::isStored);
        }
        Set<String> named = Arrays.stream(
                        request.get(Backend.REPLICATION_HEADERS, "").split(" ", -1))
                .map(Headers::canonical)
                .collect(Collectors.toSet());
        return request.select(name -> isStored(name) || (named.contains(name) && !NEVER.contains(name)));
    }
}
