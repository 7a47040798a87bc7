package org.needletail.proxy.pipeline;

import java.util.Optional;
import org.needletail.common.Urls;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/**
 * Decides what a request may do. The filter that knows who is asking attaches one to the request, sub-requests inherit
 * it, and the core asks it before anything is read or changed.
 */
@FunctionalInterface
public interface Authorizer {
    /** For what the proxy does on its own behalf. */
    Authorizer TRUSTED = (_, _) -> Role.OWNER;

    /** What a request that is allowed may see and set. */
    enum Role {
        /** Allowed this request, but not the account's secrets. */
        GUEST,
        OWNER,
        /** An owner of every account. */
        RESELLER;

        public boolean isOwner() {
            return this != GUEST;
        }
    }

    /** Gives the role, or throws an {@link HttpError} of 401 or 403. */
    Role authorize(Request request, ApiPath path);

    /** Whether the caller has shown neither a token nor a signature. */
    default boolean isAnonymous() {
        return false;
    }

    /** Whether the caller is a reseller's administrator, whom no account's quota binds. */
    default boolean isReseller() {
        return false;
    }

    /** Whether it stands for a user whom the filter that learns who is asking has itself checked. */
    default boolean isAuthenticated() {
        return false;
    }

    /** Whether the proxy makes this request on its own behalf. */
    static boolean isTrusted(Request request) {
        return request.attribute(Authorizer.class).equals(Optional.of(TRUSTED));
    }

    /** The 401, with the challenge that it must carry. */
    static HttpError unauthorized(String realm, Response response) {
        return new HttpError(response.header("Www-Authenticate", "Swift realm=\"" + Urls.quote(realm) + "\""));
    }

    /** Asks the request's authorizer. A pipeline without one is open to all, as in Swift. */
    static Role check(Request request, ApiPath path) {
        return request.attribute(Authorizer.class)
                .map(authorizer -> authorizer.authorize(request, path))
                .orElse(Role.GUEST);
    }

    /** Whether the caller would be an owner of this path, if the key had no limits. */
    default boolean isOwnerButForLimits(ApiPath path) {
        return false;
    }
}
