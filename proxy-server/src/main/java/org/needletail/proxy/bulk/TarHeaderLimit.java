package org.needletail.proxy.bulk;

import static java.util.Objects.requireNonNull;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;

/** Bounds the headers of an archive's entry, which the tar reader would gather whatever their size, and keeps their bytes. */
final class TarHeaderLimit extends InputStream {
    static final int LIMIT = 64 << 10;

    private final InputStream tar;
    private @Nullable ByteArrayOutputStream headers;
    private long position;

    TarHeaderLimit(InputStream tar) {
        this.tar = tar;
    }

    /** How many bytes have been read. */
    long position() {
        return position;
    }

    void beginHeaders() {
        headers = new ByteArrayOutputStream();
    }

    byte[] endHeaders() {
        byte[] bytes = requireNonNull(headers).toByteArray();
        headers = null;
        return bytes;
    }

    static IOException tooLarge() {
        return new IOException("an entry has more than " + LIMIT + " bytes of headers");
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        int count = tar.read(target, offset, length);
        position += Math.max(0, count);
        if (headers != null && count > 0) {
            if (count > LIMIT - headers.size()) {
                throw tooLarge();
            }
            headers.write(target, offset, count);
        }
        return count;
    }

    @Override
    public void close() throws IOException {
        tar.close();
    }
}
