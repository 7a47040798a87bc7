package org.needletail.proxy.bulk;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Md5;
import org.needletail.common.threads.CarrierThreads;
import org.needletail.proxy.progress.BulkException;
import org.needletail.proxy.progress.BulkJob;
import org.needletail.proxy.spool.Spool;
import org.needletail.proxy.spool.SpoolException;
import org.needletail.transport.HttpError;
import org.needletail.transport.stream.Body;

/**
 * Extracts an archive that is compressed, or has an ETag. Either checksum can be judged only after the files that it
 * covers, so the archive is first received whole and read through once, and one that is damaged stores nothing.
 */
final class VerifiedExtraction implements BulkJob {
    private final Body upload;
    private final String etag;
    private final Compression compression;
    private final long maxFileSize;
    private final Function<TarEntries, BulkJob> extraction;
    private final Spool spool = Spool.forAnySize();
    private final MessageDigest md5 = Md5.start();
    private @Nullable TarEntries trial;
    private Body content = Body.empty();
    private @Nullable BulkJob storing;

    /** {@code etag} is empty if the client sent none. */
    VerifiedExtraction(
            Body upload,
            String etag,
            Compression compression,
            long maxFileSize,
            Function<TarEntries, BulkJob> extraction) {
        this.upload = upload;
        this.etag = etag;
        this.compression = compression;
        this.maxFileSize = maxFileSize;
        this.extraction = extraction;
    }

    @Override
    public boolean step() throws IOException {
        if (storing != null) {
            return storing.step();
        }
        if (trial == null) {
            if (!receivePiece()) {
                checkEtag();
                trial = open();
            }
        } else if (!verifyPiece(trial)) {
            storing = extraction.apply(open());
        }
        return true;
    }

    private boolean receivePiece() throws IOException {
        ByteBuf piece = upload.read();
        if (piece == null) {
            return false;
        }
        try {
            piece.readBytes(new DigestOutputStream(spool, md5), piece.readableBytes());
            return true;
        } catch (SpoolException e) {
            throw new BulkException(503, String.valueOf(e.getMessage()));
        } finally {
            piece.release();
        }
    }

    private void checkEtag() throws BulkException {
        if (!etag.isEmpty() && !etag.equalsIgnoreCase(Md5.finish(md5))) {
            throw new BulkException(422, "The archive's MD5 is not the Etag that was sent.");
        }
    }

    private TarEntries open() throws IOException {
        return new TarEntries(spool.open(), compression, maxFileSize);
    }

    /** False once all of it has proved sound. */
    private boolean verifyPiece(TarEntries archive) throws IOException {
        CarrierThreads.takeTurns();
        try {
            ByteBuf piece = content.read();
            if (piece != null) {
                piece.release();
                return true;
            }
        } catch (HttpError damaged) {
            archive.checkContent();
            throw damaged;
        }
        TarEntries.Entry entry = archive.next();
        // What cannot be stored is left to the archive, which skips only so much.
        content = entry != null && entry.isFile() && entry.size() <= maxFileSize ? archive.content() : Body.empty();
        return entry != null;
    }

    @Override
    public void close() {
        try (spool;
                TarEntries _ = trial) {
            if (storing != null) {
                storing.close();
            }
        }
    }
}
