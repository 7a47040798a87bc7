package org.needletail.diskfile.swift;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.diskfile.StoredBytes;
import org.needletail.diskfile.checksum.BlockChecksums;
import org.needletail.diskfile.checksum.FragmentCheck;
import org.needletail.erasure.FragmentHeader;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.Buffers;
import org.needletail.transport.stream.ByteRange;
import org.needletail.transport.stream.Md5CheckedBody;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The bytes of a replica or archive. If it has checksums by block, each block is checked before any of it is given,
 * unless that is {@linkplain #leaveCheckToReader left to the reader}. Without them, a read of the whole is checked by its
 * MD5. Only a wrong MD5 quarantines.
 */
final class FileBytes implements StoredBytes {
    private static final Logger LOG = LoggerFactory.getLogger(FileBytes.class);
    private static final int WORTH_TRANSFERRING = 512 << 10;

    private final DataFile object;
    private final ObjectFolder folder;
    private final FileChannel channel;
    private final boolean hasFragmentChecksums;
    private FileBody.@Nullable Blocks blocks;
    private boolean provedByMd5;
    private boolean leftToReader;

    private FileBytes(DataFile object, ObjectFolder folder, FileChannel channel, FileBody.@Nullable Blocks fragments) {
        this.object = object;
        this.folder = folder;
        this.channel = channel;
        blocks = fragments;
        hasFragmentChecksums = fragments != null;
    }

    static FileBytes of(DataFile object, ObjectFolder folder, FileChannel channel) throws IOException {
        Optional<FileBody.Blocks> fragments = folder.partition().policy().isErasureCoded()
                ? folder.disk().call(() -> fragmentsOf(channel, object.length()))
                : Optional.empty();
        var bytes = new FileBytes(object, folder, channel, fragments.orElse(null));
        bytes.useChecksums(object.dataMetadata().get(MetadataKeys.BLOCK_CHECKSUMS, ""));
        if (bytes.lacksChecksums() && object.length() > BlockChecksums.MIN_BLOCK) {
            try {
                bytes.useChecksums(folder.disk().call(() -> MetadataStore.readBlockChecksums(bytes.path())));
            } catch (NoSuchFileException replaced) {
                // The open file can still be read.
            }
        }
        return bytes;
    }

    /** If it has none yet, and these are for this very body. */
    void useChecksums(String text) {
        if (blocks == null) {
            blocks = BlockChecksums.parse(text, object.etag(), object.length())
                    .map(sums -> new FileBody.Blocks(sums.blockSize(), sums::check))
                    .orElse(null);
        }
    }

    @Override
    public boolean lacksChecksums() {
        return blocks == null && object.length() > 0;
    }

    @Override
    public void audit(Progress progress) throws IOException, InterruptedException {
        if (lacksChecksums()) {
            var _ = addChecksums(progress);
        } else {
            readAll(_ -> {}, progress);
        }
    }

    @Override
    public void addChecksums() throws IOException {
        folder.format().addedChecksums.addTo(this);
    }

    String addChecksums(Progress progress) throws IOException, InterruptedException {
        var builder = new BlockChecksums.Builder();
        readAll(builder::update, progress);
        String text = requireNonNull(builder.finish(object.etag()));
        useChecksums(text);
        // A single block is checked as quickly by its MD5.
        if (object.length() > BlockChecksums.MIN_BLOCK) {
            try {
                folder.disk().run(() -> MetadataStore.writeBlockChecksums(path(), text));
            } catch (IOException e) {
                LOG.debug("Cannot keep the block checksums of {}: {}", path(), e.toString());
            }
        }
        return text;
    }

    private void readAll(Consumer<ByteBuffer> reader, Progress progress) throws IOException, InterruptedException {
        try (Body all = checkedByMd5()) {
            for (ByteBuf piece = all.read(); piece != null; piece = all.read()) {
                int length = piece.readableBytes();
                Buffers.feed(piece, reader);
                piece.release();
                progress.read(length);
            }
        }
    }

    Path path() {
        return folder.path().resolve(object.file().name());
    }

    String etag() {
        return object.etag();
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

    @Override
    public boolean isCheckedByBlock() {
        return blocks != null;
    }

    /**
     * For a reader that checks each fragment's CRC32 itself. Tells whether the check is now left to it, so that the
     * kernel can send the bytes. That pays only for a large archive.
     */
    @Override
    public boolean leaveCheckToReader() {
        leftToReader = blocks != null
                && hasFragmentChecksums
                && blocks.size() < object.length()
                && object.length() >= WORTH_TRANSFERRING;
        return leftToReader;
    }

    @Override
    public Body open(ByteRange range) {
        if (blocks == null) {
            if (range.length() != object.length()) {
                throw new IllegalStateException("a part of " + path() + " cannot be checked");
            }
            return checkedByMd5();
        }
        return new FileBody(
                folder.disk(), channel, object.length(), range, leftToReader ? null : blocks, this::settleMismatch);
    }

    @Override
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
