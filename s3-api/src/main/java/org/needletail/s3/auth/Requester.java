package org.needletail.s3.auth;

import org.jspecify.annotations.Nullable;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.KeyLimits;
import org.needletail.proxy.pipeline.SigningUser;
import org.needletail.s3.acl.Acl;
import org.needletail.s3.wire.S3Code;

/**
 * Who has sent a request.
 *
 * @param user null if it is not signed
 * @param rights what Swift's rules allow
 * @param chunks null unless it is signed with version 4
 */
public record Requester(
        @Nullable SigningUser user,
        Authorizer rights,
        @Nullable ChunkSignatures chunks) {
    public @Nullable String id() {
        return user == null ? null : user.id();
    }

    /** As far as the limits of its key go. */
    public boolean mayUse(String bucket, boolean isRead) {
        return user == null || user.limits().allows(isRead, bucket);
    }

    /** What a limited key granted would outlast its limits, its expiry and its revocation. */
    public Acl requireMayGrant(Acl acl) {
        if (isLimited() && acl.grantsToOthers()) {
            throw S3Code.AccessDenied.error("A key with limits cannot give access to others.");
        }
        return acl;
    }

    public boolean isLimited() {
        return user != null && !user.limits().equals(KeyLimits.NONE);
    }
}
