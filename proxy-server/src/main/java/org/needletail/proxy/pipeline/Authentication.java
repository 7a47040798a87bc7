package org.needletail.proxy.pipeline;

import java.io.InterruptedIOException;
import java.util.Collection;
import java.util.Optional;
import java.util.Set;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.needletail.transport.Request;

/** A filter that learns who is asking, as those outside the pipeline need it. */
public interface Authentication {
    /** Where a name and a key are traded for a token. */
    String loginPath();

    /** Empty unless the token is valid. */
    Optional<Set<String>> groupsFor(String token);

    /** The accounts that it knows of. */
    Collection<String> accounts();

    /** Empty unless that key may be used now. */
    Optional<SigningUser> signingUser(String accessKey);

    /** Empty unless the token is valid. */
    Optional<SigningUser> holderOf(String token);

    /** The storage account of the user with this id. */
    Optional<String> accountOf(String id);

    /** Runs the check of a signature. A failure is answered late, and holds back that client's next try of the same key. */
    boolean checkSignature(Request request, String accessKey, BooleanSupplier isRight) throws InterruptedIOException;

    /** What this user may do; for null, anyone. */
    Authorizer rightsOf(@Nullable SigningUser user, Request request);
}
