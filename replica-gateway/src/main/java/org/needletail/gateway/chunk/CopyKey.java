package org.needletail.gateway.chunk;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.Optional;
import javax.crypto.spec.SecretKeySpec;
import org.needletail.common.Hmac;
import org.needletail.gateway.messages.ChunkKind;
import org.needletail.gateway.messages.StoredObject;

/** The one secret of an off-site copy. Its chunks' ids and the keys that seal them all derive from it. */
public final class CopyKey {
    private static final int LENGTH = 32;
    private static final int ID_BYTES = 20;
    private static final SecureRandom RANDOM = new SecureRandom();

    private final byte[] secret;

    private CopyKey(byte[] secret) {
        this.secret = secret;
    }

    /** A new key, as text. */
    public static String generate() {
        return HexFormat.of().formatHex(random(LENGTH).toByteArray());
    }

    /** Empty unless the text is 64 hex digits. */
    public static Optional<CopyKey> parse(String text) {
        String digits = text.strip();
        return digits.matches("\\p{XDigit}{" + 2 * LENGTH + "}")
                ? Optional.of(new CopyKey(HexFormat.of().parseHex(digits)))
                : Optional.empty();
    }

    public static ByteString random(int length) {
        byte[] bytes = new byte[length];
        RANDOM.nextBytes(bytes);
        return ByteString.copyFrom(bytes);
    }

    /** Tells keys apart, and gives none away. */
    public String fingerprint() {
        return id("fingerprint").substring(0, 12);
    }

    /** Each catalogue is stored twice, as twins 0 and 1. */
    public ChunkName catalogue(long number, int twin) {
        return new ChunkName(ChunkKind.MANIFEST, id("catalogue " + number + " " + twin));
    }

    public ChunkName manifest(StoredObject object) {
        return new ChunkName(ChunkKind.MANIFEST, id("manifest " + bodyOf(object) + " " + object.getChangedAt()));
    }

    public ChunkName block(StoredObject object, long index) {
        return new ChunkName(ChunkKind.BLOCK, id("block " + bodyOf(object) + " " + index));
    }

    private static String bodyOf(StoredObject object) {
        return HexFormat.of().formatHex(object.getBody().toByteArray());
    }

    private String id(String purpose) {
        return HexFormat.of().formatHex(derive(purpose), 0, ID_BYTES);
    }

    /** With the name in its key, a chunk does not open in another's place. */
    SecretKeySpec sealing(ChunkName name, byte[] salt) {
        return new SecretKeySpec(derive("seal " + name + " " + HexFormat.of().formatHex(salt)), "AES");
    }

    private byte[] derive(String purpose) {
        return Hmac.sha256(secret, purpose.getBytes(UTF_8));
    }
}
