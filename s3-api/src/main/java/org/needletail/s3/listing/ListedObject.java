package org.needletail.s3.listing;

import org.jspecify.annotations.Nullable;
import org.needletail.cluster.layer.ListingEntry;
import org.needletail.common.Timestamp;
import org.needletail.proxy.pipeline.ListedEtag;
import org.needletail.proxy.pipeline.SloHeaders;
import org.needletail.proxy.symlink.Link;
import org.needletail.s3.object.S3Object;
import org.needletail.s3.wire.XmlWriter;
import org.needletail.transport.Http;

/** A row as S3 lists it. A static link, such as that to a version, is shown as what it points at. */
record ListedObject(String key, Timestamp modified, String etag, long size) {
    static ListedObject of(String key, Timestamp modified, ListingEntry row) {
        var hash = new ListedEtag(row.etag());
        Link.Pin pin = Link.takeFrom(hash).map(Link::pin).orElseGet(() -> new Link.Pin(hash.etag(), row.bytes()));
        return new ListedObject(
                key,
                modified,
                hash.take(SloHeaders.LISTED_FOR_S3)
                        .or(() -> hash.take(SloHeaders.LISTED).map(whole -> whole + S3Object.NOT_AN_MD5))
                        .orElse(pin.etag()),
                pin.bytes());
    }

    /** {@code owner} is null where none is shown. */
    void describeIn(XmlWriter xml, @Nullable String owner) {
        xml.add("LastModified", modified).add("ETag", Http.quoteEtag(etag)).add("Size", size);
        if (owner != null) {
            xml.addUser("Owner", owner);
        }
        xml.add("StorageClass", "STANDARD");
    }
}
