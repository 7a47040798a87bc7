package org.needletail.proxy.users;

import java.util.List;
import java.util.Optional;
import org.needletail.common.conf.Section;
import org.needletail.proxy.pipeline.Authentication;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.transport.Request;

/** An auth filter that has users of its own, in its conf or in the cluster, which the admin API manages. */
public interface UserSource extends Authentication {
    /** Empty if the cluster keeps none. */
    Optional<UserDirectory> directory();

    /** They have no keys here. */
    List<StoredUser> usersInConf();

    /** Of the storage accounts of the users that the cluster keeps. */
    String accountPrefix();

    /** What the request's token allows. */
    Authorizer rightsByToken(Request request);

    /** Takes up this section's users. If it throws, the present ones stay. */
    void reload(Section conf);
}
