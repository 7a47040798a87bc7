package org.needletail.proxy.formpost;

import io.netty.buffer.ByteBuf;
import java.io.EOFException;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.needletail.transport.HttpError;
import org.needletail.transport.mime.MalformedMimeException;
import org.needletail.transport.stream.Body;

/** One file of a form. It fails, so that nothing is stored, if it is too large or cut short. */
final class FormFileBody implements Body {
    private final Body part;
    private long allowance;
    private @Nullable String flaw;

    FormFileBody(Body part, long maxSize) {
        this.part = part;
        allowance = maxSize;
    }

    @Override
    public @Nullable ByteBuf read() throws IOException {
        ByteBuf piece;
        try {
            piece = part.read();
        } catch (MalformedMimeException | EOFException e) {
            throw fail("malformed form: " + e.getMessage());
        }
        if (piece != null) {
            allowance -= piece.readableBytes();
            if (allowance < 0) {
                piece.release();
                throw fail("max_file_size exceeded");
            }
        }
        return piece;
    }

    private HttpError fail(String cause) {
        flaw = cause;
        return FormPost.invalid(cause);
    }

    /** Answers 400 if it was this body that ended the upload. */
    void check() {
        if (flaw != null) {
            throw FormPost.invalid(flaw);
        }
    }

    @Override
    public void close() {
        part.close();
    }
}
