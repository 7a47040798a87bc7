package org.needletail.proxy.pipeline;

import org.jspecify.annotations.Nullable;

/**
 * A user as an API with signed requests needs one.
 *
 * @param account the storage account that is the user's own
 * @param secret null if only its hash is known
 */
public record SigningUser(
        String id,
        String accessKey,
        String account,
        @Nullable String secret,
        KeyLimits limits) {
    @Override
    public String toString() {
        return id;
    }
}
