package org.needletail.proxy.pipeline;

import java.util.Collection;
import java.util.Optional;
import java.util.Set;

/** A filter that learns who is asking, as those outside the pipeline need it. */
public interface Authentication {
    /** Where a name and a key are traded for a token. */
    String loginPath();

    /** Empty unless the token is valid. */
    Optional<Set<String>> groupsFor(String token);

    /** The accounts that it knows of. */
    Collection<String> accounts();
}
