package org.needletail.proxy.signing;

import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/**
 * What a signature allows: its one object, and reading what that leads to, such as segments, as far as the key's holder
 * could.
 *
 * @param signer the account or container whose key signed
 * @param writes whether the object may be changed
 */
public record SignedAccess(ApiPath object, ApiPath signer, boolean writes) implements Authorizer {
    @Override
    public Role authorize(Request request, ApiPath path) {
        boolean withinSigner = !path.isAccount()
                && path.account().equals(signer.account())
                && (signer.isAccount() || path.containerName().equals(signer.container()));
        if (request.isRead() ? withinSigner : writes && path.equals(object)) {
            return Role.GUEST;
        }
        throw Authorizer.unauthorized(path.account(), Response.of(401));
    }
}
