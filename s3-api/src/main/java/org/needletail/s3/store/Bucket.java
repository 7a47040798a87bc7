package org.needletail.s3.store;

import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.layer.ContainerInfo;
import org.needletail.proxy.acl.ContainerAcl;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.versionedwrites.VersionHistory;
import org.needletail.s3.acl.Acl;
import org.needletail.s3.acl.Grant;
import org.needletail.s3.acl.Ownership;
import org.needletail.s3.acl.Permission;

/**
 * A container, as S3 sees it.
 *
 * @param impliedOwner stands in where the Swift API has made the container
 */
public record Bucket(ApiPath path, ContainerInfo info, String impliedOwner) {
    private static final String PREFIX = "X-Container-Sysmeta-S3Api-";
    public static final String ACL = PREFIX + "Acl";
    /** Says that its name belongs in the register. */
    public static final String REGISTERED = PREFIX + "Registered";

    public static final String OWNERSHIP = PREFIX + "Ownership";
    public static final String TAGS = PREFIX + "Tagging";
    public static final String CORS = PREFIX + "Cors";

    public String name() {
        return path.containerName();
    }

    public ApiPath object(String key) {
        return path.toObject(name(), key);
    }

    public @Nullable String setting(String name) {
        return Optional.ofNullable(info.metadata().get(name))
                .filter(value -> !value.isEmpty())
                .orElse(null);
    }

    public Ownership ownership() {
        return Ownership.named(setting(OWNERSHIP)).orElse(Ownership.ObjectWriter);
    }

    public Optional<Acl> storedAcl() {
        return Acl.parse(info.metadata().get(ACL, info.metadata().get("X-Container-Sysmeta-Swift3-Acl", "")));
    }

    public Acl acl() {
        return storedAcl().orElseGet(() -> Acl.privateTo(impliedOwner));
    }

    /** With what Swift's own lists give to everyone, as Swift's {@code s3api} shows them. */
    public Acl shownAcl() {
        Acl acl = acl();
        for (Permission permission : List.of(Permission.READ, Permission.WRITE)) {
            var list = ContainerAcl.parse(
                    info.metadata().get(permission == Permission.READ ? ContainerAcl.READ : ContainerAcl.WRITE, ""));
            if (list.admitsReferrer("") && (permission == Permission.WRITE || list.listsForReferrers())) {
                acl = acl.with(new Grant(Grant.ALL_USERS, permission));
            }
        }
        return acl;
    }

    public String owner() {
        return acl().owner();
    }

    /** Whether versioning is on or suspended, after having been on. */
    public boolean hasVersions() {
        return VersionHistory.exists(info.metadata(), path);
    }

    public boolean keepsVersions() {
        return VersionHistory.state(info.metadata()).orElse(false);
    }
}
