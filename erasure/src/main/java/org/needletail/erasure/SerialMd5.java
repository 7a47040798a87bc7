package org.needletail.erasure;

import java.lang.foreign.MemorySegment;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;

/** One stream after the other, on the JDK's MD5. */
final class SerialMd5 implements Md5Group {
    private final MessageDigest[] digests;

    SerialMd5(int streams) {
        digests = new MessageDigest[streams];
        try {
            for (int i = 0; i < streams; i++) {
                digests[i] = MessageDigest.getInstance("MD5");
            }
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("This Java has no MD5, which Swift's formats need: use a stock JDK", e);
        }
    }

    @Override
    public void update(MemorySegment[] pieces) {
        for (int i = 0; i < digests.length; i++) {
            digests[i].update(pieces[i].asByteBuffer());
        }
    }

    @Override
    public byte[][] finish() {
        return Arrays.stream(digests).map(MessageDigest::digest).toArray(byte[][]::new);
    }
}
