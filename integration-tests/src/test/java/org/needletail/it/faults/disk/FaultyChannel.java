package org.needletail.it.faults.disk;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.MappedByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.WritableByteChannel;
import java.nio.file.Path;

/** An open file or folder. A sync only takes note, and a write to a full disk stops halfway. */
final class FaultyChannel extends FileChannel {
    private final Mount mount;
    private final Path path;
    private final Entry entry;
    private final FileChannel real;

    FaultyChannel(Mount mount, Path path, Entry entry, FileChannel real) {
        this.mount = mount;
        this.path = path;
        this.entry = entry;
        this.real = real;
    }

    @Override
    public void force(boolean withMetadata) throws IOException {
        mount.run(Access.SYNC, path, () -> entry.sync(withMetadata));
    }

    @Override
    public int write(ByteBuffer bytes) throws IOException {
        return mount.perform(Access.CHANGE, path, () -> {
            if (mount.isFull(path)) {
                changing().write(bytes.slice(bytes.position(), bytes.remaining() / 2));
                throw new IOException("No space left on device");
            }
            return changing().write(bytes);
        });
    }

    @Override
    public long write(ByteBuffer[] parts, int first, int count) throws IOException {
        return mount.perform(Access.GROW, path, () -> changing().write(parts, first, count));
    }

    @Override
    public int write(ByteBuffer bytes, long position) throws IOException {
        return mount.perform(Access.GROW, path, () -> changing().write(bytes, position));
    }

    @Override
    public FileChannel truncate(long size) throws IOException {
        mount.run(Access.CHANGE, path, () -> changing().truncate(size));
        return this;
    }

    private FileChannel changing() throws IOException {
        ((Inode) entry).beforeChange();
        return real;
    }

    private FileChannel readable() throws IOException {
        mount.admit(Access.READ, path);
        return real;
    }

    @Override
    public int read(ByteBuffer into) throws IOException {
        return readable().read(into);
    }

    @Override
    public long read(ByteBuffer[] into, int first, int count) throws IOException {
        return readable().read(into, first, count);
    }

    @Override
    public int read(ByteBuffer into, long position) throws IOException {
        return readable().read(into, position);
    }

    @Override
    public long transferTo(long position, long count, WritableByteChannel target) throws IOException {
        return readable().transferTo(position, count, target);
    }

    @Override
    public long size() throws IOException {
        return readable().size();
    }

    @Override
    public long position() throws IOException {
        return real.position();
    }

    @Override
    public FileChannel position(long position) throws IOException {
        real.position(position);
        return this;
    }

    @Override
    protected void implCloseChannel() throws IOException {
        real.close();
    }

    @Override
    public long transferFrom(ReadableByteChannel source, long position, long count) {
        throw new UnsupportedOperationException();
    }

    @Override
    public MappedByteBuffer map(MapMode mode, long position, long size) {
        throw new UnsupportedOperationException();
    }

    @Override
    public FileLock lock(long position, long size, boolean shared) {
        throw new UnsupportedOperationException();
    }

    @Override
    public FileLock tryLock(long position, long size, boolean shared) {
        throw new UnsupportedOperationException();
    }
}
