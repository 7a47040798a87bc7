package org.needletail.s3.listing;

import java.util.Optional;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.needletail.s3.store.Bucket;
import org.needletail.s3.store.S3Call;
import org.needletail.s3.wire.S3Request;
import org.needletail.s3.wire.XmlWriter;

/** What the listings of objects and of versions are both asked. */
record ListingScope(
        String prefix,
        String delimiter,
        int maxKeys,
        int limit,
        UnaryOperator<String> shown,
        @Nullable String encoding) {
    static ListingScope of(S3Call call) {
        S3Request request = call.request();
        int most = call.store().settings().maxKeys();
        int asked = request.count("max-keys", most);
        return new ListingScope(
                request.text("prefix"),
                request.text("delimiter"),
                asked,
                Math.min(asked, most),
                request.nameEncoding(),
                request.query().get("encoding-type"));
    }

    XmlWriter begin(String root, Bucket bucket) {
        return XmlWriter.of(root).add("Name", bucket.name()).add("Prefix", shown.apply(prefix));
    }

    /** Follows the markers, in the order that S3's schema has. */
    void addLimits(XmlWriter xml, boolean showsDelimiter, boolean isTruncated) {
        xml.add("MaxKeys", maxKeys)
                .add("Delimiter", showsDelimiter ? shown.apply(delimiter) : null)
                .add("EncodingType", encoding)
                .add("IsTruncated", isTruncated);
    }

    Optional<String> folderOf(String key) {
        return S3Request.folderOf(key, prefix, delimiter);
    }

    void addFolder(XmlWriter xml, String folder) {
        xml.open("CommonPrefixes").add("Prefix", shown.apply(folder)).close();
    }
}
