package org.needletail.proxy.tempauth;

import java.util.Optional;
import java.util.Set;
import org.needletail.cluster.layer.InfoCache;
import org.needletail.cluster.layer.UploadName;
import org.needletail.proxy.acl.AccountAcl;
import org.needletail.proxy.acl.ContainerAcl;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.KeyLimits;
import org.needletail.proxy.versionedwrites.VersionHistory;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/**
 * What one caller may do. The lists are looked at last, so that an owner's request waits for none.
 *
 * @param groups none for a caller without a token
 * @param referer of the client's own request, which counts for its sub-requests too
 */
record AccessRules(Set<String> groups, KeyLimits limits, String referer, Resellers resellers, InfoCache infoCache)
        implements Authorizer {
    @Override
    public Role authorize(Request request, ApiPath path) {
        return resellers
                .prefixOf(path.account())
                .filter(_ -> isWithinLimits(request, path))
                .flatMap(prefix -> byGroup(request, path, prefix)
                        .or(() -> byContainerList(request, path))
                        .or(() -> byAccountList(request, path)))
                // An owner sees and sets temporary URL keys and ACLs, which would outreach a limited key.
                .map(role -> limits.equals(KeyLimits.NONE) ? role : Role.GUEST)
                .orElseThrow(() ->
                        isAnonymous() ? Authorizer.unauthorized(path.account(), Response.of(401)) : new HttpError(403));
    }

    @Override
    public boolean isAnonymous() {
        return groups.isEmpty();
    }

    @Override
    public boolean isReseller() {
        return groups.contains(User.ADMINS);
    }

    @Override
    public boolean isOwnerButForLimits(ApiPath path) {
        return resellers
                .prefixOf(path.account())
                .flatMap(prefix -> byGroup(Request.of("POST", path.path()), path, prefix))
                .filter(Role::isOwner)
                .isPresent();
    }

    private boolean isWithinLimits(Request request, ApiPath path) {
        if (limits.equals(KeyLimits.NONE) || request.is("OPTIONS")) {
            return true;
        }
        if (path.isAccount()) {
            return request.isRead() && limits.buckets().isEmpty();
        }
        // An archive is written with the proxy's own rights.
        return limits.allows(request.isRead(), VersionHistory.visibleName(UploadName.bucketOf(path.containerName())))
                && !request.headers().has("X-Versions-Location")
                && !request.headers().has("X-History-Location");
    }

    private Optional<Role> byGroup(Request request, ApiPath path, String prefix) {
        String account = path.account();
        boolean ordinary = account.length() > prefix.length() && account.charAt(prefix.length()) != '.';
        if (ordinary && isReseller()) {
            return Optional.of(Role.RESELLER);
        }
        if (groups.contains(account) && !managesAccount(request, path) && resellers.acceptsAsOwner(prefix, groups)) {
            return Optional.of(Role.OWNER);
        }
        return guestIf(request.is("OPTIONS") || (ordinary && request.isRead() && groups.contains(".reseller_reader")));
    }

    private Optional<Role> byContainerList(Request request, ApiPath path) {
        if (path.isAccount() || (path.isContainer() && !request.isRead())) {
            return Optional.empty();
        }
        var acl = ContainerAcl.parse(infoCache
                .get(path.key())
                .metadata()
                .get(request.isRead() ? ContainerAcl.READ : ContainerAcl.WRITE, ""));
        return guestIf(acl.names(groups)
                || (request.isRead() && (path.isObject() || acl.listsForReferrers()) && acl.admitsReferrer(referer)));
    }

    private Optional<Role> byAccountList(Request request, ApiPath path) {
        if (isAnonymous() || managesAccount(request, path)) {
            return Optional.empty();
        }
        var acl = new AccountAcl(infoCache.account(path.account()).metadata());
        if (acl.grants(AccountAcl.ADMIN, groups)) {
            return Optional.of(Role.OWNER);
        }
        return guestIf(((request.isRead() || !path.isAccount()) && acl.grants(AccountAcl.READ_WRITE, groups))
                || (request.isRead() && acl.grants(AccountAcl.READ_ONLY, groups)));
    }

    /** Only a reseller creates and deletes accounts. */
    private static boolean managesAccount(Request request, ApiPath path) {
        return path.isAccount() && (request.is("PUT") || request.is("DELETE"));
    }

    private static Optional<Role> guestIf(boolean allowed) {
        return allowed ? Optional.of(Role.GUEST) : Optional.empty();
    }
}
