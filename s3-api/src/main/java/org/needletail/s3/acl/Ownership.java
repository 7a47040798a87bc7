package org.needletail.s3.acl;

import java.util.Arrays;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.S3Error;

/** Who owns the objects that others put into a bucket. Spelled as S3 spells them. */
public enum Ownership {
    ObjectWriter,
    /** The bucket's owner, if the writer gives that one full control. */
    BucketOwnerPreferred,
    /** The bucket's owner, and no ACL counts. */
    BucketOwnerEnforced;

    public static Optional<Ownership> named(@Nullable String name) {
        return Arrays.stream(values()).filter(each -> each.name().equals(name)).findAny();
    }

    public static S3Error aclsAreOff() {
        return S3Code.AccessControlListNotSupported.error("The bucket does not allow ACLs");
    }
}
