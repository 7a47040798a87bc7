package org.needletail.diskfile;

import org.needletail.common.Metadata;

/** The names of what is stored with an object. */
public final class MetadataKeys {
    public static final String CONTENT_LENGTH = "Content-Length";
    public static final String CONTENT_TYPE = "Content-Type";
    public static final String ETAG = "Etag";
    public static final String TIMESTAMP = "X-Timestamp";
    public static final String USER_PREFIX = "X-Object-Meta-";

    /** Set by a PUT alone, and never seen by clients. */
    public static final String SYSTEM_PREFIX = "X-Object-Sysmeta-";

    /** Replaced by each POST, and never seen by clients. */
    public static final String TRANSIENT_PREFIX = "X-Object-Transient-Sysmeta-";

    /** Needletail's own, which describe one stored copy, and so must never be carried to another object. */
    public static final String OWN_SYSTEM_PREFIX = SYSTEM_PREFIX + "Needletail-";

    public static final String OWN_TRANSIENT_PREFIX = TRANSIENT_PREFIX + "Needletail-";

    /** With an ordered POST's metadata: the version that it was for. A failed PUT may surface between the two. */
    public static final String POSTED_TO = OWN_TRANSIENT_PREFIX + "Posted-To";

    public static final String LISTING_OVERRIDE_PREFIX = "X-Object-Sysmeta-Container-Update-Override-";
    public static final String EC_PREFIX = "X-Object-Sysmeta-Ec-";
    public static final String EC_ETAG = EC_PREFIX + "Etag";
    public static final String EC_CONTENT_LENGTH = EC_PREFIX + "Content-Length";
    public static final String EC_FRAGMENT_INDEX = EC_PREFIX + "Frag-Index";
    public static final String EC_SCHEME = EC_PREFIX + "Scheme";
    public static final String EC_SEGMENT_SIZE = EC_PREFIX + "Segment-Size";
    public static final String BLOCK_CHECKSUMS = OWN_SYSTEM_PREFIX + "Checksums";
    public static final String SYMLINK_TARGET = SYSTEM_PREFIX + "Symlink-Target";
    /** Of a static large object's manifest: the ETag of what it stands for. */
    public static final String LARGE_OBJECT_ETAG = SYSTEM_PREFIX + "Slo-Etag";

    /** The S3 API's, in the spelling that Swift's own has. */
    public static final String S3_PREFIX = SYSTEM_PREFIX + "S3Api-";

    /** What S3 can change, and a Swift client's POST leaves alone. */
    public static final String S3_TRANSIENT_PREFIX = TRANSIENT_PREFIX + "S3Api-";

    /** Every object that was written through S3 has it. */
    public static final String S3_ACL = S3_PREFIX + "Acl";

    /** Of a multipart object. */
    public static final String S3_ETAG = S3_PREFIX + "Etag";

    /** Of a multipart object: the upload whose parts go with it. */
    public static final String S3_OWNS_PARTS = S3_PREFIX + "Owns-Parts";

    /** Marks such a part. */
    public static final String S3_PART = S3_PREFIX + "Part";

    public static final String DELETE_AT = "X-Delete-At";
    public static final String IF_DELETE_AT = "X-If-Delete-At";
    public static final String STATIC_LARGE_OBJECT = "X-Static-Large-Object";
    public static final String DYNAMIC_LARGE_OBJECT = "X-Object-Manifest";

    private MetadataKeys() {}

    /** Whether Swift's encryption filter wrote this object's body or its user metadata. */
    public static boolean isEncrypted(Metadata stored) {
        return stored.has(SYSTEM_PREFIX + "Crypto-Body-Meta") || stored.has(TRANSIENT_PREFIX + "Crypto-Meta");
    }

    /** Whether a header of this canonical name is metadata by its prefix. */
    public static boolean isMetadata(String name) {
        return name.startsWith(USER_PREFIX) || name.startsWith(SYSTEM_PREFIX) || name.startsWith(TRANSIENT_PREFIX);
    }

    /** Whether the canonical name is one of the S3 API's, or of its forerunner's. */
    public static boolean isOfS3(String name) {
        return name.startsWith(S3_PREFIX)
                || name.startsWith(S3_TRANSIENT_PREFIX)
                || name.startsWith(SYSTEM_PREFIX + "Swift3-");
    }
}
