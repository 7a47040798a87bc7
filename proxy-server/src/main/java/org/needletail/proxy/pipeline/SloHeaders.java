package org.needletail.proxy.pipeline;

import java.util.Optional;
import org.needletail.common.ManifestSize;
import org.needletail.common.Metadata;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.node.server.Backend;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;

/** What a static large object stores beside its manifest. Copies, links and versions must know it too. */
public final class SloHeaders {
    /** Of the whole. The object's own ETag and length are the manifest's. */
    public static final String ETAG = MetadataKeys.LARGE_OBJECT_ETAG;

    public static final String SIZE = MetadataKeys.SYSTEM_PREFIX + "Slo-Size";
    /** The whole's ETag, as a note of a {@link ListedEtag} and as a field of a listing. */
    public static final String LISTED = "slo_etag";

    /** The same for the ETag that a multipart object has in S3. */
    public static final String LISTED_FOR_S3 = "s3_etag";

    /** On a PUT: its body is a manifest in the stored form, whose segments another filter has checked. */
    public static final String CHECKED = Backend.PREFIX + "Needletail-Manifest-Checked";

    private SloHeaders() {}

    public static boolean isManifest(Headers object) {
        return object.isTrue(MetadataKeys.STATIC_LARGE_OBJECT);
    }

    /** Whether a header of this name makes its object a manifest. */
    public static boolean isStored(String name) {
        return name.equals(ETAG) || name.equals(SIZE) || name.equals(MetadataKeys.STATIC_LARGE_OBJECT);
    }

    /** How many bytes a GET gives, for an object of any kind. */
    public static long wholeSize(Headers object) {
        long stored = object.number(Http.CONTENT_LENGTH).orElse(0);
        return isManifest(object) ? object.number(SIZE).orElse(stored) : stored;
    }

    /** The listed hash of a row that stands for this object. A link passes on what it noted of its own target. */
    public static String listedEtag(String rowEtag, Headers object) {
        Optional<String> whole = isManifest(object) ? Optional.ofNullable(object.get(ETAG)) : Optional.empty();
        Optional<String> noted = new ListedEtag(object.get(ListedEtag.HEADER, "")).take(LISTED);
        return new ListedEtag(rowEtag)
                .note(LISTED, whole.or(() -> noted).orElse(null))
                .note(
                        LISTED_FOR_S3,
                        new ListedEtag(object.get(ListedEtag.HEADER, ""))
                                .take(LISTED_FOR_S3)
                                .orElse(null))
                .toString();
    }

    /** For the PUT of a manifest: the listing learns the whole's size from the content type. */
    public static void addSizeToType(Headers put) {
        if (isManifest(put) && put.has(SIZE)) {
            put.set(Http.CONTENT_TYPE, ManifestSize.add(put.get(Http.CONTENT_TYPE, ""), put.get(SIZE, "")));
        }
    }

    /** What a write's {@code If-Match} is compared with. */
    public static String conditionalEtag(Headers request, Metadata object, String etag) {
        return Backend.conditionalEtag(request, object, object.get(ETAG, etag));
    }
}
