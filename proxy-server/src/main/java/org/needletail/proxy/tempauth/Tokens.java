package org.needletail.proxy.tempauth;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.needletail.common.Hmac;
import org.needletail.common.PathHasher;
import org.needletail.common.Text;
import org.needletail.common.conf.Section;

/**
 * Tokens that any proxy of the cluster can check by itself: {@code PREFIXtk}, then the expiry, the access key and a signature.
 * The signing key comes from the cluster's secrets and the user's own key, so changing that key ends its tokens. So
 * does removing the {@code fernet_key_*} that was active at the login, as in Swift.
 */
final class Tokens {
    private static final int SIGNATURE_LENGTH = 32;
    private static final String ROTATED_KEY = "fernet_key_";
    private static final String ACTIVE_KEY = "active_fernet_key_id";

    private final String prefix;
    private final UserLookup users;
    private final PathHasher secrets;
    private final List<String> salts;
    private final Cache<List<String>, List<byte[]>> keys =
            Caffeine.newBuilder().executor(Runnable::run).maximumSize(10_000).build();

    private final InstantSource clock;

    Tokens(Section conf, String resellerPrefix, UserLookup users, PathHasher secrets, InstantSource clock) {
        this.prefix = resellerPrefix + "tk";
        this.users = users;
        this.clock = clock;
        this.secrets = secrets;
        salts = salts(conf);
    }

    /** What each rotated key adds to a signing key, the active one's first. With none active, that adds nothing. */
    private static List<String> salts(Section conf) {
        String active = conf.text(ACTIVE_KEY, "");
        if (!active.isEmpty() && conf.find(ROTATED_KEY + active).isEmpty()) {
            throw conf.problem(ACTIVE_KEY, "names a key that is not there; set " + ROTATED_KEY + active);
        }
        return Stream.concat(
                        Stream.of(active.isEmpty() ? "" : "\0" + conf.require(ROTATED_KEY + active)),
                        conf.keys().stream()
                                .filter(key -> key.startsWith(ROTATED_KEY))
                                .map(key -> "\0" + conf.require(key)))
                .distinct()
                .toList();
    }

    String issue(User user, Duration life) {
        byte[] id = Text.encode(user.accessKey());
        byte[] claim = ByteBuffer.allocate(Long.BYTES + id.length)
                .putLong(clock.millis() + life.toMillis())
                .put(id)
                .array();
        byte[] token = ByteBuffer.allocate(claim.length + SIGNATURE_LENGTH)
                .put(claim)
                .put(Hmac.sha256(keysOf(user).getFirst(), claim))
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
        return users.byAccessKey(Text.decode(Arrays.copyOfRange(claim, Long.BYTES, claim.length)))
                .filter(user ->
                        keysOf(user).stream().anyMatch(key -> MessageDigest.isEqual(Hmac.sha256(key, claim), signature))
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

    /** The first signs, and all are accepted. */
    private List<byte[]> keysOf(User user) {
        return keys.get(
                List.of(user.accessKey(), user.key()),
                _ -> salts.stream()
                        .map(salt -> secrets.deriveKey("token\0" + user.accessKey() + "\0" + user.key() + salt))
                        .toList());
    }
}
