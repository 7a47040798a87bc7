package org.needletail.it.faults.disk;

import java.nio.file.FileStore;
import java.nio.file.attribute.FileAttributeView;
import java.nio.file.attribute.FileStoreAttributeView;
import java.util.function.BooleanSupplier;

/** A device's free space: all of it, or none. */
final class Room extends FileStore {
    private static final long SIZE = 1L << 40;
    private final BooleanSupplier isFull;

    Room(BooleanSupplier isFull) {
        this.isFull = isFull;
    }

    @Override
    public long getTotalSpace() {
        return SIZE;
    }

    @Override
    public long getUsableSpace() {
        return isFull.getAsBoolean() ? 0 : SIZE;
    }

    @Override
    public long getUnallocatedSpace() {
        return getUsableSpace();
    }

    @Override
    public String name() {
        return "faulty";
    }

    @Override
    public String type() {
        return name();
    }

    @Override
    public boolean isReadOnly() {
        return false;
    }

    @Override
    public boolean supportsFileAttributeView(Class<? extends FileAttributeView> type) {
        return true;
    }

    @Override
    public boolean supportsFileAttributeView(String name) {
        return true;
    }

    @Override
    public <V extends FileStoreAttributeView> V getFileStoreAttributeView(Class<V> type) {
        throw new UnsupportedOperationException();
    }

    @Override
    public Object getAttribute(String name) {
        throw new UnsupportedOperationException();
    }
}
