package org.needletail.proxy.pipeline;

import org.needletail.transport.Request;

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

    /** Asks the request's authorizer. A pipeline without one is open to all, as in Swift. */
    static Role check(Request request, ApiPath path) {
        return request.attribute(Authorizer.class)
                .map(authorizer -> authorizer.authorize(request, path))
                .orElse(Role.GUEST);
    }
}
