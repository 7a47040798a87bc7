package org.needletail.object.diskfile;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.ObjectHeaders;
import org.needletail.cluster.checksum.BlockChecksums;
import org.needletail.cluster.checksum.FragmentCheck;
import org.needletail.erasure.FragmentHeader;
import org.needletail.transport.Body;
import org.needletail.transport.Md5CheckedBody;
import org.needletail.transport.ranges.ByteRange;
import org.needletail.transport.ranges.RangeSource;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The bytes of a replica or archive. If it has checksums by block, each block is checked before any of it is given,
 * unless that is {@linkplain #leaveCheckToReader left to the reader}. Without them, a read of the whole is checked by its
 * MD5. Only a wrong MD5 quarantines.
 */
public final class StoredBytes implements RangeSource {
    private static final Logger LOG = LoggerFactory.getLogger(StoredBytes.class);
    private static final int WORTH_TRANSFERRING = 512 << 10;

    private final StoredObject object;
    private final ObjectFolder folder;
    private final FileChannel channel;
    private final FileBody.@Nullable Blocks blocks;
    private boolean provedByMd5;
    private boolean leftToReader;

    private StoredBytes(
            StoredObject object, ObjectFolder folder, FileChannel channel, FileBody.@Nullable Blocks blocks) {
        this.object = object;
        this.folder = folder;
        this.channel = channel;
        this.blocks = blocks;
    }

    static StoredBytes of(StoredObject object, ObjectFolder folder, FileChannel channel) throws IOException {
        Optional<FileBody.Blocks> blocks = folder.partition().policy().isErasureCoded()
                ? folder.disk().call(() -> fragmentsOf(channel, object.length()))
                : BlockChecksums.parse(
                                object.dataMetadata().get(ObjectHeaders.BLOCK_CHECKSUMS, ""),
                                object.etag(),
                                object.length())
                        .map(sums -> new FileBody.Blocks(sums.blockSize(), sums::check));
        return new StoredBytes(object, folder, channel, blocks.orElse(null));
    }

    /** An archive describes itself, so that an edited policy cannot make a sound one look damaged. */
    private static Optional<FileBody.Blocks> fragmentsOf(FileChannel channel, long length) throws IOException {
        if (length < FragmentHeader.SIZE) {
            return Optional.empty();
        }
        ByteBuffer first = ByteBuffer.allocate(FragmentHeader.SIZE);
        FileBody.readFully(channel, first, 0);
        Optional<FragmentHeader> parsed = FragmentHeader.parse(first.flip());
        if (parsed.isEmpty()) {
            // This block cannot pass, so the first read settles the matter by the MD5.
            return Optional.of(new FileBody.Blocks(length, _ -> new FragmentCheck()));
        }
        return parsed.filter(header -> header.payloadCrc32().isPresent())
                .map(header -> new FileBody.Blocks(
                        FragmentHeader.SIZE + (long) header.payloadSize(), _ -> new FragmentCheck()));
    }

    public boolean isCheckedByBlock() {
        return blocks != null;
    }

    /**
     * For a reader that checks each fragment's CRC32 itself. Tells whether the check is now left to it, so that the
     * kernel can send the bytes. That pays only for a large archive.
     */
    public boolean leaveCheckToReader() {
        leftToReader = blocks != null
                && folder.partition().policy().isErasureCoded()
                && blocks.size() < object.length()
                && object.length() >= WORTH_TRANSFERRING;
        return leftToReader;
    }

    @Override
    public Body open(ByteRange range) {
        if (blocks == null && range.length() == object.length()) {
            return checkedByMd5();
        }
        return new FileBody(
                folder.disk(), channel, object.length(), range, leftToReader ? null : blocks, this::settleMismatch);
    }

    /** All the bytes, held to their MD5 whatever other checksums they have. */
    public Body checkedByMd5() {
        var plain = new FileBody(
                folder.disk(), channel, object.length(), new ByteRange(0, object.length()), null, () -> {});
        return new Md5CheckedBody(plain, object.length(), object.etag(), this::quarantine);
    }

    /** Throws if the MD5 is wrong too. If it is right, then so are the bytes. */
    private void settleMismatch() throws IOException {
        if (!provedByMd5) {
            try (Body all = checkedByMd5()) {
                all.drain();
            }
            provedByMd5 = true;
            LOG.warn(
                    "{} in {} matches its MD5 but not its block checksums",
                    object.file().name(),
                    folder.path());
        }
    }

    private IOException quarantine() {
        try {
            return folder.disk().call(() -> object.quarantine("its bytes do not match its ETag"));
        } catch (IOException e) {
            return e;
        }
    }

    @Override
    public void close() {
        object.close();
    }
}
