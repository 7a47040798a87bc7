package org.needletail.diskfile.records;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.needletail.diskfile.FolderState;
import org.needletail.diskfile.ObjectFile;

/**
 * What the index has of one object: its records, and the files that its folder had at the last look.
 *
 * @param modifiedAt when a record last came or went, in milliseconds by the system's clock
 */
record Head(long modifiedAt, List<Item> items) {
    static final Head NONE = new Head(0, List.of());

    /**
     * One name.
     *
     * @param entry the number of the {@link Entry} with its metadata and bytes, or one of the constants
     * @param length of that entry
     */
    record Item(String name, long entry, int length) {
        /** A commit, whose name is all that it says. */
        static final long NO_ENTRY = 0;

        static final long FILE = -1;

        boolean isRecord() {
            return entry != FILE;
        }

        boolean hasEntry() {
            return entry > NO_ENTRY;
        }
    }

    static Head decode(byte @Nullable [] value) {
        if (value == null) {
            return NONE;
        }
        ByteBuffer in = ByteBuffer.wrap(value);
        long modifiedAt = in.getLong();
        List<Item> items = new ArrayList<>(2);
        while (in.hasRemaining()) {
            byte[] name = new byte[Byte.toUnsignedInt(in.get())];
            in.get(name);
            items.add(new Item(new String(name, US_ASCII), in.getLong(), in.getInt()));
        }
        return new Head(modifiedAt, items);
    }

    byte[] encode() {
        int length = Long.BYTES;
        for (Item item : items) {
            length += 1 + item.name.length() + Long.BYTES + Integer.BYTES;
        }
        ByteBuffer out = ByteBuffer.allocate(length).putLong(modifiedAt);
        for (Item item : items) {
            out.put((byte) item.name.length())
                    .put(item.name.getBytes(US_ASCII))
                    .putLong(item.entry)
                    .putInt(item.length);
        }
        return out.array();
    }

    /** Null if that name is not a record's. */
    @Nullable
    Item record(String name) {
        for (Item item : items) {
            if (item.isRecord() && item.name.equals(name)) {
                return item;
            }
        }
        return null;
    }

    List<String> names(Predicate<Item> test) {
        List<String> names = new ArrayList<>(items.size());
        for (Item item : items) {
            if (test.test(item)) {
                names.add(item.name);
            }
        }
        return names;
    }

    boolean hasRecords() {
        return items.stream().anyMatch(Item::isRecord);
    }

    boolean hasFiles() {
        for (Item item : items) {
            if (!item.isRecord()) {
                return true;
            }
        }
        return false;
    }

    FolderState state(boolean erasureCoded) {
        return FolderState.of(names(_ -> true), erasureCoded);
    }

    /** In place of whatever has its name. */
    Head with(Item record) {
        List<Item> all = new ArrayList<>(items);
        all.removeIf(item -> item.name.equals(record.name));
        all.add(record);
        return new Head(InstantSource.system().millis(), all);
    }

    Head without(List<ObjectFile> files) {
        List<Item> left = new ArrayList<>(items);
        files.forEach(file -> left.removeIf(item -> item.name.equals(file.name())));
        return left.size() == items.size()
                ? this
                : new Head(InstantSource.system().millis(), left);
    }

    /** With these files, and no others. */
    Head withFiles(List<String> names) {
        return new Head(
                modifiedAt,
                Stream.concat(
                                items.stream().filter(Item::isRecord),
                                names.stream()
                                        .filter(name -> record(name) == null)
                                        .sorted()
                                        .map(name -> new Item(name, Item.FILE, 0)))
                        .toList());
    }
}
