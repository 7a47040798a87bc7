package org.needletail.gateway.chunk;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.util.function.IntFunction;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import org.needletail.gateway.messages.Label;

/**
 * Encrypts and authenticates a chunk, with AES-256-GCM under a key of its own.
 *
 * <p>The form is a version byte, the salt, the label's length in two bytes, and then records: the label, and the plain
 * bytes in pieces of 16 KiB. Each record ends in its tag, and has its number as its nonce. The label gives the length,
 * so no record can be cut off. Small records let the JVM reach the processor's AES instructions early in a run.
 */
public final class ChunkCipher {
    /** More than sealing adds to a block of up to 64 MiB. */
    public static final int MAX_OVERHEAD = 1 << 18;

    private static final byte VERSION = 1;
    private static final int SALT = 24;
    private static final int HEAD = 1 + SALT + Character.BYTES;
    private static final int PIECE = 16 << 10;
    private static final int TAG = 16;
    private static final int NONCE = 12;

    private final Cipher cipher;
    private final SecretKeySpec key;
    private final int mode;
    private int records;

    /** A chunk's label and plain bytes, and the salt with which they seal to the same bytes again. */
    public record Opened(Label label, ByteString salt, ByteBuffer bytes) {}

    private ChunkCipher(SecretKeySpec key, int mode) throws GeneralSecurityException {
        this.cipher = Cipher.getInstance("AES/GCM/NoPadding");
        this.key = key;
        this.mode = mode;
    }

    public static byte[] close(CopyKey key, ChunkName name, Label label, byte[] plain) throws IOException {
        return close(
                key,
                name,
                label.toBuilder().setLength(plain.length).build(),
                new ByteArrayInputStream(plain),
                byte[]::new);
    }

    /** Takes as many bytes from the stream as the label says, and fills an array of the length that it asks for. */
    public static byte[] close(CopyKey key, ChunkName name, Label label, InputStream plain, IntFunction<byte[]> arrays)
            throws IOException {
        return seal(key, name, label, CopyKey.random(SALT), plain, arrays);
    }

    /** The result must not be shown unless it is known to equal the first: other bytes would reuse its nonces. */
    public static byte[] closeAgain(CopyKey key, ChunkName name, Label label, ByteString salt, InputStream plain)
            throws IOException {
        return seal(key, name, label, salt, plain, byte[]::new);
    }

    private static byte[] seal(
            CopyKey key, ChunkName name, Label label, ByteString salt, InputStream plain, IntFunction<byte[]> arrays)
            throws IOException {
        byte[] labelBytes = label.toByteArray();
        if (labelBytes.length > Character.MAX_VALUE) {
            throw new IOException("the path is too long for a chunk's label");
        }
        byte[] sealed = arrays.apply(Math.toIntExact(sealedSize(labelBytes.length, label.getLength())));
        ByteBuffer.wrap(sealed).put(VERSION).put(salt.toByteArray()).putChar((char) labelBytes.length);
        try {
            var seal = new ChunkCipher(key.sealing(name, salt.toByteArray()), Cipher.ENCRYPT_MODE);
            int at = HEAD + seal.next(labelBytes, 0, labelBytes.length, sealed, HEAD);
            byte[] piece = new byte[PIECE];
            for (int left = label.getLength(); left > 0; left -= PIECE) {
                int length = Math.min(left, PIECE);
                if (plain.readNBytes(piece, 0, length) != length) {
                    throw new EOFException("the bytes of chunk " + name + " end early");
                }
                at += seal.next(piece, 0, length, sealed, at);
            }
            return sealed;
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("every JDK has AES-GCM", e);
        }
    }

    public static Opened open(CopyKey key, ChunkName name, byte[] sealed) throws BadChunkException {
        return openInPlace(key, name, sealed.clone());
    }

    /** Puts the plain bytes where the sealed ones were, which are spoilt even if it fails. */
    public static Opened openInPlace(CopyKey key, ChunkName name, byte[] sealed) throws BadChunkException {
        int labelLength = sealed.length < HEAD ? 0 : ByteBuffer.wrap(sealed).getChar(1 + SALT);
        if (sealed.length < HEAD + labelLength + TAG || sealed[0] != VERSION) {
            throw damaged(name);
        }
        ByteString salt = ByteString.copyFrom(sealed, 1, SALT);
        try {
            var seal = new ChunkCipher(key.sealing(name, salt.toByteArray()), Cipher.DECRYPT_MODE);
            byte[] labelBytes = new byte[labelLength];
            seal.next(sealed, HEAD, labelLength + TAG, labelBytes, 0);
            Label label = Label.parseFrom(labelBytes);
            if (sealed.length != sealedSize(labelLength, label.getLength())) {
                throw damaged(name);
            }
            // Given one array for both, the cipher would allocate another for each record.
            byte[] piece = new byte[PIECE];
            int to = 0;
            for (int at = HEAD + labelLength + TAG; at < sealed.length; at += PIECE + TAG) {
                int length = seal.next(sealed, at, Math.min(PIECE + TAG, sealed.length - at), piece, 0);
                System.arraycopy(piece, 0, sealed, to, length);
                to += length;
            }
            // Read-only, so that nobody takes the longer array for the bytes.
            return new Opened(label, salt, ByteBuffer.wrap(sealed, 0, to).asReadOnlyBuffer());
        } catch (GeneralSecurityException | InvalidProtocolBufferException e) {
            throw damaged(name);
        }
    }

    private static BadChunkException damaged(ChunkName name) {
        return new BadChunkException(name, "is damaged, or was sealed with another key");
    }

    private static long sealedSize(int label, long plain) {
        return HEAD + label + TAG + plain + TAG * Math.ceilDiv(plain, PIECE);
    }

    private int next(byte[] from, int start, int length, byte[] to, int at) throws GeneralSecurityException {
        byte[] nonce = ByteBuffer.allocate(NONCE).putInt(records++).array();
        cipher.init(mode, key, new GCMParameterSpec(TAG * Byte.SIZE, nonce));
        return cipher.doFinal(from, start, length, to, at);
    }
}
