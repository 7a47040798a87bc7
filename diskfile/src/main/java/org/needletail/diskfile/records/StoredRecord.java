package org.needletail.diskfile.records;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Metadata;
import org.needletail.diskfile.DamagedFileException;
import org.needletail.diskfile.FileMetadata;
import org.needletail.diskfile.ObjectFile;
import org.needletail.diskfile.ObjectGuard;
import org.needletail.diskfile.StoredBytes;
import org.needletail.diskfile.StoredObject;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.ByteRange;
import org.needletail.transport.stream.Md5CheckedBody;

/** A replica or archive that is a record. All of it is in memory, and has passed its checksum. */
final class StoredRecord extends StoredObject implements StoredBytes {
    private final Source source;
    private final AtomicReference<@Nullable ByteBuf> held;

    /** The record in its store. */
    interface Source {
        /** Its bytes, which the caller releases. */
        ByteBuf read() throws IOException;

        /** Sets it aside, and gives what to throw. */
        DamagedFileException quarantine(String reason) throws IOException;
    }

    /** Takes over the body. If that is null, it is read when it is asked for. */
    StoredRecord(
            ObjectFile file,
            FileMetadata own,
            @Nullable ByteBuf body,
            @Nullable Metadata posted,
            ObjectGuard guard,
            Source source) {
        super(file, own, posted, guard);
        held = new AtomicReference<>(body);
        this.source = source;
    }

    @Override
    public StoredBytes bytes() throws IOException {
        if (held.get() == null) {
            held.set(source.read());
        }
        return this;
    }

    private ByteBuf body() {
        return requireNonNull(held.get(), "the record has been closed");
    }

    @Override
    public Body open(ByteRange range) {
        return range.length() == 0
                ? Body.empty()
                : Body.of(body().retainedSlice(body().readerIndex() + (int) range.start(), (int) range.length()));
    }

    @Override
    public boolean lacksChecksums() {
        return false;
    }

    @Override
    public void addChecksums() {
        // It has one.
    }

    @Override
    public boolean isCheckedByBlock() {
        return true;
    }

    @Override
    public boolean leaveCheckToReader() {
        return false;
    }

    @Override
    public void audit(Progress progress) throws IOException, InterruptedException {
        try (Body all = checkedByMd5()) {
            all.drain();
        }
        progress.read((int) length());
    }

    @Override
    public Body checkedByMd5() {
        return new Md5CheckedBody(open(new ByteRange(0, body().readableBytes())), length(), etag(), () -> {
            try {
                return source.quarantine("its bytes do not match its ETag");
            } catch (IOException e) {
                return e;
            }
        });
    }

    @Override
    public void close() {
        ReferenceCountUtil.release(held.getAndSet(null));
    }
}
