package org.needletail.diskfile.records;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.needletail.diskfile.FileMetadata;
import org.needletail.diskfile.PendingFile;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DiskUnavailableException;
import org.needletail.transport.stream.Buffers;

/** Holds a body in memory until it is published as a record, or grows too long for one and becomes a file. */
final class PendingRecord implements PendingFile {
    private static final int MAX_PIECES = 64;

    private final RecordObject object;
    private final Supplier<PendingFile> files;
    private final List<ByteBuf> pieces = new ArrayList<>(2);
    private @Nullable PendingFile file;
    private int length;

    PendingRecord(RecordObject object, Supplier<PendingFile> files) {
        this.object = object;
        this.files = files;
    }

    @Override
    public void append(ByteBuf bytes) throws IOException {
        pieces.add(bytes);
        if (file == null && bytes.readableBytes() <= RecordFormat.MAX_BODY - length) {
            length += bytes.readableBytes();
            if (pieces.size() > MAX_PIECES) {
                gather();
            }
            return;
        }
        PendingFile large = file == null ? files.get() : file;
        file = large;
        while (!pieces.isEmpty()) {
            large.append(pieces.removeFirst());
        }
    }

    /** Each of many small pieces may hold on to a much larger buffer. */
    private void gather() {
        ByteBuf all = Buffers.allocate(length);
        pieces.forEach(all::writeBytes);
        release();
        pieces.add(all);
    }

    @Override
    public long length() {
        return file == null ? length : file.length();
    }

    @Override
    public void publish(String name, FileMetadata metadata) throws IOException {
        if (file != null) {
            file.publish(name, metadata);
        } else {
            add(name, metadata, null);
        }
    }

    @Override
    public void publishUnlessTaken(String name, FileMetadata metadata, Disk.Action lastCheck) throws IOException {
        if (file != null) {
            file.publishUnlessTaken(name, metadata, lastCheck);
        } else {
            add(name, metadata, lastCheck);
        }
    }

    private void add(String name, FileMetadata metadata, Disk.@Nullable Action lastCheck) throws IOException {
        ByteBuf entry = Entry.encode(object.hash(), name, metadata, pieces, length);
        release();
        try {
            object.add(name, metadata, entry, lastCheck);
        } catch (DiskUnavailableException e) {
            throw e;
        } catch (IOException e) {
            throw new DiskUnavailableException(
                    "cannot write to device " + object.disk().name() + ": " + e, e);
        } finally {
            entry.release();
        }
    }

    private void release() {
        pieces.forEach(ByteBuf::release);
        pieces.clear();
    }

    @Override
    public void close() throws IOException {
        release();
        if (file != null) {
            file.close();
        }
    }
}
