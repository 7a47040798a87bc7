package org.needletail.s3.store;

import java.io.IOException;
import org.needletail.common.Text;
import org.needletail.s3.auth.Requester;
import org.needletail.s3.payload.S3Payload;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.S3Error;
import org.needletail.s3.wire.S3Request;
import org.needletail.s3.wire.XmlElement;

/** One request whose sender is known. */
public record S3Call(S3Store store, S3Request request, Requester requester) {
    public static final String EXPECTED_OWNER = "X-Amz-Expected-Bucket-Owner";

    /** The request's bucket, which must exist. */
    public BucketAccess access() throws IOException {
        return access(request.bucket(), EXPECTED_OWNER);
    }

    /** {@code ownerHeader} may say whose it must be. With any other than the usual one, the bucket is a copy's source, and only read. */
    public BucketAccess access(String name, String ownerHeader) throws IOException {
        BucketAccess.require(requester.mayUse(name, request.http().isRead() || !ownerHeader.equals(EXPECTED_OWNER)));
        Bucket bucket = store.find(name, requester.user()).orElseThrow(() -> S3Error.noSuchBucket(name));
        String expected = request.headers().get(ownerHeader);
        BucketAccess.require(expected == null || expected.equals(bucket.owner()));
        return new BucketAccess(store, request, requester, bucket);
    }

    public S3Payload payload() {
        return S3Payload.of(request, requester.chunks());
    }

    /** A short body, checked. */
    public byte[] document() throws IOException {
        return payload().checksummed(request.headers(), null).readWhole(XmlElement.MAX_BYTES);
    }

    public String checkedKey(String key) {
        if (!S3Request.isName(key)) {
            throw S3Code.InvalidURI.error("A key must be UTF-8, without NUL.");
        }
        int limit = store.context().constraints().maxObjectNameLength();
        if (Text.byteLength(key) > limit) {
            throw S3Code.KeyTooLongError.error("A key has at most " + limit + " bytes.");
        }
        return key;
    }

    public String key() {
        return checkedKey(request.key());
    }
}
