package org.needletail.object.server;

import io.netty.buffer.ByteBuf;
import java.security.MessageDigest;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Md5;
import org.needletail.common.Text;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.diskfile.checksum.BlockChecksums;
import org.needletail.diskfile.checksum.FragmentCheck;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.stream.Buffers;

/**
 * Proves that the bytes which arrived are those that were sent. Where the sender's CRC32s cover every byte, they are
 * checked and its MD5 is taken on trust; otherwise the MD5 is computed here.
 */
final class UploadCheck {
    private final @Nullable MessageDigest md5;
    private final @Nullable FragmentCheck fragments;
    private final BlockChecksums.@Nullable Builder blocks;

    UploadCheck(boolean archive, boolean checksummed) {
        md5 = checksummed ? null : Md5.start();
        fragments = archive && checksummed ? new FragmentCheck() : null;
        blocks = archive ? null : new BlockChecksums.Builder();
    }

    void update(ByteBuf bytes) {
        if (md5 != null) {
            Buffers.feed(bytes, md5::update);
        }
        if (fragments != null) {
            Buffers.feed(bytes, fragments::update);
        }
        if (blocks != null) {
            Buffers.feed(bytes, blocks::update);
        }
    }

    /** Answers 422 on a mismatch. Otherwise puts the ETag, and a replica's block checksums, into the metadata. */
    void seal(String sentEtag, Headers metadata) {
        String claimed = Text.lowerAscii(Http.unquoteEtag(sentEtag));
        String etag = md5 == null ? claimed : Md5.finish(md5);
        String sums = blocks == null ? null : blocks.finish(etag);
        boolean sound;
        if (md5 != null) {
            sound = claimed.isEmpty() || claimed.equals(etag);
        } else {
            sound = !claimed.isEmpty()
                    && (fragments != null
                            ? fragments.passed()
                            : Objects.equals(sums, metadata.get(MetadataKeys.BLOCK_CHECKSUMS)));
        }
        if (!sound) {
            throw new HttpError(422);
        }
        metadata.set(Http.ETAG, etag);
        if (blocks != null) {
            metadata.set(MetadataKeys.BLOCK_CHECKSUMS, sums);
        }
    }
}
