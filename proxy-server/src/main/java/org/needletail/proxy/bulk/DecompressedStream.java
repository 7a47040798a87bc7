package org.needletail.proxy.bulk;

import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;
import org.needletail.common.threads.CarrierThreads;

/**
 * The bytes of a compressed file, which may be several members end to end, with zeros after them as padding. Anything
 * else after a member is an error. The JDK's gzip takes it for the end, and with it a member whose header is damaged.
 */
final class DecompressedStream extends InputStream {
    /** Starts on one member, and reads no byte beyond it. */
    interface Opener {
        InputStream open(InputStream packed) throws IOException;
    }

    private final InputStream packed;
    private final Opener opener;
    private @Nullable InputStream member;

    /** {@code packed} must support marks. */
    DecompressedStream(InputStream packed, Opener opener) throws IOException {
        this.packed = packed;
        this.opener = opener;
        member = open();
    }

    private InputStream open() throws IOException {
        return opener.open(new FilterInputStream(packed) {
            @Override
            public void close() {
                // The next member follows.
            }
        });
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        while (member != null) {
            int count = member.read(target, offset, length);
            if (count >= 0) {
                return count;
            }
            closeMember();
            CarrierThreads.takeTurns();
            member = skipPadding() ? open() : null;
        }
        return -1;
    }

    /** Whether anything follows it. */
    private boolean skipPadding() throws IOException {
        int next;
        do {
            packed.mark(1);
            next = packed.read();
        } while (next == 0);
        packed.reset();
        return next > 0;
    }

    private void closeMember() throws IOException {
        InputStream ended = member;
        member = null;
        if (ended != null) {
            ended.close();
        }
    }

    @Override
    public void close() throws IOException {
        try (packed) {
            closeMember();
        }
    }
}
