package org.needletail.proxy.tempauth;

import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.needletail.common.Hmac;
import org.needletail.common.PathHasher;
import org.needletail.common.Text;

/**
 * Tokens that any proxy of the cluster can check by itself: {@code PREFIXtk}, then the expiry, the user and a signature.
 * The signing key comes from the cluster's secrets and the user's own key, so changing that key ends its tokens.
 */
final class Tokens {
    private static final int SIGNATURE_LENGTH = 32;

    private final String prefix;
    private final Map<String, User> users;
    private final Map<String, byte[]> signingKeys = new HashMap<>();
    private final InstantSource clock;

    Tokens(String resellerPrefix, Map<String, User> users, PathHasher secrets, InstantSource clock) {
        this.prefix = resellerPrefix + "tk";
        this.users = users;
        this.clock = clock;
        users.forEach((id, user) -> signingKeys.put(id, secrets.deriveKey("token\0" + id + "\0" + user.key())));
    }

    String issue(User user, Duration life) {
        byte[] id = Text.encode(user.id());
        byte[] claim = ByteBuffer.allocate(Long.BYTES + id.length)
                .putLong(clock.millis() + life.toMillis())
                .put(id)
                .array();
        byte[] token = ByteBuffer.allocate(claim.length + SIGNATURE_LENGTH)
                .put(claim)
                .put(sign(user, claim))
                .array();
        return prefix + Base64.getUrlEncoder().withoutPadding().encodeToString(token);
    }

    /** The token's user, unless it is forged, altered or expired. */
    Optional<User> check(String token) {
        byte[] bytes = decode(token);
        if (bytes.length <= Long.BYTES + SIGNATURE_LENGTH) {
            return Optional.empty();
        }
        byte[] claim = Arrays.copyOf(bytes, bytes.length - SIGNATURE_LENGTH);
        byte[] signature = Arrays.copyOfRange(bytes, claim.length, bytes.length);
        return Optional.ofNullable(users.get(Text.decode(Arrays.copyOfRange(claim, Long.BYTES, claim.length))))
                .filter(user -> MessageDigest.isEqual(sign(user, claim), signature)
                        && clock.millis() < ByteBuffer.wrap(claim).getLong());
    }

    private byte[] decode(String token) {
        try {
            String encoded = token.startsWith(prefix) ? token.substring(prefix.length()) : "";
            byte[] bytes = Base64.getUrlDecoder().decode(encoded);
            // The last character has spare bits, and only one spelling is the token.
            return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes).equals(encoded) ? bytes : new byte[0];
        } catch (IllegalArgumentException notBase64) {
            return new byte[0];
        }
    }

    private byte[] sign(User user, byte[] claim) {
        return Hmac.sha256(requireNonNull(signingKeys.get(user.id())), claim);
    }
}
