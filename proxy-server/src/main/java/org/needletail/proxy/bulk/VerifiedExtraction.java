package org.needletail.proxy.bulk;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Md5;
import org.needletail.common.threads.Carriers;
import org.needletail.proxy.progress.Job;
import org.needletail.proxy.progress.Refusal;
import org.needletail.proxy.spool.Spool;
import org.needletail.proxy.spool.SpoolException;
import org.needletail.transport.Body;
import org.needletail.transport.HttpError;

/**
 * Extracts an archive that is compressed, or has an ETag. Either checksum can be judged only after the files that it
 * covers, so the archive is first received whole and read through once, and one that is damaged stores nothing.
 */
final class VerifiedExtraction implements Job {
    private final Body upload;
    private final String etag;
    private final Compression compression;
    private final long maxFileSize;
    private final Function<Archive, Job> extraction;
    private final Spool spool = Spool.forAnySize();
    private final MessageDigest md5 = Md5.start();
    private @Nullable Archive trial;
    private Body content = Body.empty();
    private @Nullable Job storing;

    /** {@code etag} is empty if the client sent none. */
    VerifiedExtraction(
            Body upload, String etag, Compression compression, long maxFileSize, Function<Archive, Job> extraction) {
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
            throw new Refusal(503, String.valueOf(e.getMessage()));
        } finally {
            piece.release();
        }
    }

    private void checkEtag() throws Refusal {
        if (!etag.isEmpty() && !etag.equalsIgnoreCase(Md5.finish(md5))) {
            throw new Refusal(422, "The archive's MD5 is not the Etag that was sent.");
        }
    }

    private Archive open() throws IOException {
        return new Archive(spool.open(), compression, maxFileSize);
    }

    /** False once all of it has proved sound. */
    private boolean verifyPiece(Archive archive) throws IOException {
        Carriers.takeTurns();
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
        Archive.Entry entry = archive.next();
        // What cannot be stored is left to the archive, which skips only so much.
        content = entry != null && entry.isFile() && entry.size() <= maxFileSize ? archive.content() : Body.empty();
        return entry != null;
    }

    @Override
    public void close() {
        try (spool;
                Archive _ = trial) {
            if (storing != null) {
                storing.close();
            }
        }
    }
}
