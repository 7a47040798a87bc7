package org.needletail.s3.acl;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One entry of an ACL. The grantee is a user's id, or the name of a group. */
public record Grant(String grantee, Permission permission) {
    public static final String ALL_USERS = "AllUsers";
    static final String AUTHENTICATED_USERS = "AuthenticatedUsers";
    static final String LOG_DELIVERY = "LogDelivery";

    /** By their names. */
    static final Map<String, String> GROUP_URIS = Map.of(
            ALL_USERS,
            "http://acs.amazonaws.com/groups/global/AllUsers",
            AUTHENTICATED_USERS,
            "http://acs.amazonaws.com/groups/global/AuthenticatedUsers",
            LOG_DELIVERY,
            "http://acs.amazonaws.com/groups/s3/LogDelivery");

    public boolean isToGroup() {
        return GROUP_URIS.containsKey(grantee);
    }

    /** A null user is anonymous. */
    boolean allows(@Nullable String user, Permission wanted) {
        return (permission == wanted || permission == Permission.FULL_CONTROL)
                && (grantee.equals(ALL_USERS)
                        || (user != null && (grantee.equals(AUTHENTICATED_USERS) || grantee.equals(user))));
    }
}
