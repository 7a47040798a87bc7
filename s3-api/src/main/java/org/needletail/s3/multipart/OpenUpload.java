package org.needletail.s3.multipart;

import java.io.IOException;
import java.util.Optional;
import java.util.function.ObjIntConsumer;
import org.needletail.cluster.layer.ListQuery;
import org.needletail.cluster.layer.ListingCursor;
import org.needletail.cluster.layer.ListingEntry;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.UploadName;
import org.needletail.cluster.layer.WriteOption;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.common.Metadata;
import org.needletail.common.ObjectName;
import org.needletail.common.Urls;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.s3.acl.Acl;
import org.needletail.s3.checksum.ChecksumAlgorithm;
import org.needletail.s3.object.S3Metadata;
import org.needletail.s3.store.BucketAccess;
import org.needletail.s3.store.S3Call;
import org.needletail.s3.store.S3Store;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.S3Error;
import org.needletail.s3.wire.XmlWriter;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;

/** An upload whose marker exists, for a caller who may write its key. */
record OpenUpload(BucketAccess access, UploadName name, ObjectInfo marker) {
    static final String INITIATOR = MetadataKeys.S3_PREFIX + "Initiator";
    static final String ALGORITHM = MetadataKeys.S3_PREFIX + "Checksum-Algorithm";
    static final String CHECKSUM_TYPE = MetadataKeys.S3_PREFIX + "Checksum-Type";
    static final String HAS_TYPE = MetadataKeys.S3_PREFIX + "Has-Content-Type";
    static final String TYPE = MetadataKeys.S3_PREFIX + "Content-Type";

    /** Where Swift's {@code s3api} keeps the object's ACL meanwhile. */
    private static final String SWIFTS_ACL = MetadataKeys.S3_PREFIX + "Tmpacl";

    static final int PAGE = 10_000;

    static OpenUpload of(S3Call call) throws IOException {
        BucketAccess access = call.access();
        UploadName name = nameIn(call, access);
        return find(access, name).orElseThrow(() -> missing(name.id()));
    }

    /** Checks the caller's right. */
    static UploadName nameIn(S3Call call, BucketAccess access) {
        access.requireWrite(call.key());
        String id = call.request().query().get("uploadId", "");
        if (!UploadName.isId(id)) {
            throw missing(id);
        }
        return new UploadName(access.bucket().path().account(), access.bucket().name(), call.key(), id);
    }

    static Optional<OpenUpload> find(BucketAccess access, UploadName name) throws IOException {
        return head(access.store(), name.marker()).map(marker -> new OpenUpload(access, name, marker));
    }

    static Optional<ObjectInfo> head(S3Store store, ObjectName stored, ReadOption... options) throws IOException {
        try {
            return Optional.of(store.objects().head(store.keyOf(stored), options));
        } catch (StoreException.NotFound absent) {
            return Optional.empty();
        }
    }

    /** That it has gone already is no failure. */
    static void remove(S3Store store, ObjectName stored) throws IOException {
        try {
            store.objects()
                    .delete(
                            store.keyOf(stored),
                            WriteOptions.at(store.timestamps().next(), WriteOption.ORDERED, WriteOption.INTERNAL));
        } catch (StoreException.NotFound gone) {
            // Another was first.
        }
    }

    static S3Error missing(String id) {
        return S3Code.NoSuchUpload.error("The specified upload does not exist. It may have been aborted or completed.")
                .with("UploadId", id);
    }

    /** For the moment before a write commits. */
    Metadata requireStillOpen() throws IOException {
        var _ = find(access, name).orElseThrow(() -> missing(name.id()));
        return new Metadata();
    }

    Optional<ChecksumAlgorithm> algorithm() {
        return Optional.ofNullable(marker.metadata().get(ALGORITHM)).map(ChecksumAlgorithm::named);
    }

    /** What the object is to have. */
    Headers objectMetadata() {
        Metadata stored = marker.metadata();
        String acl = stored.get(
                SWIFTS_ACL,
                stored.get(
                        MetadataKeys.S3_ACL,
                        Acl.privateTo(access.bucket().owner()).toStored()));
        return stored.selectInto(new Headers(), S3Metadata::isGivenByClient)
                .set(MetadataKeys.S3_ACL, acl)
                .set(Http.CONTENT_TYPE, stored.get(TYPE, S3Metadata.DEFAULT_TYPE));
    }

    /** Adds who has begun it, who will own the object, and its kind of checksum. */
    XmlWriter describeIn(XmlWriter xml) {
        String owner = S3Metadata.aclOf(objectMetadata())
                .map(Acl::owner)
                .orElse(access.bucket().owner());
        return xml.addUser("Initiator", Urls.unquote(marker.metadata().get(INITIATOR, Urls.quote(owner))))
                .addUser("Owner", owner)
                .add("StorageClass", "STANDARD")
                .add("ChecksumAlgorithm", marker.metadata().get(ALGORITHM))
                .add("ChecksumType", marker.metadata().get(CHECKSUM_TYPE));
    }

    /** Tells of each attempt at each part, with its number. */
    static void forEachPart(S3Store store, UploadName upload, ObjIntConsumer<ListingEntry> visitor) throws IOException {
        ListingCursor rows = store.list(
                upload.container(), ListQuery.ALL.withPrefix(upload.partPrefix()), PAGE, ReadOption.DATA_TIMES);
        for (ListingEntry row = rows.next(); row != null; row = rows.next()) {
            int number = upload.numberOf(row.name()).orElse(0);
            if (number > 0) {
                visitor.accept(row, number);
            }
        }
    }
}
