package org.needletail.listing.database;

import java.nio.file.Path;
import java.util.UUID;
import java.util.regex.Pattern;
import org.needletail.node.disk.Disk;

/** Where one replica lies: {@code DEVICE/containers/PARTITION/SUFFIX/HASH/HASH.db}. */
public record DatabaseLocation(DatabaseKind kind, Disk disk, int partition, String hash) {
    private static final Pattern HASH = Pattern.compile("[0-9a-f]{32}");

    public static boolean isHash(String text) {
        return HASH.matcher(text).matches();
    }

    public Path folder() {
        return disk.root()
                .resolve(kind.folder() + '/' + partition + '/' + hash.substring(hash.length() - 3) + '/' + hash);
    }

    public String fileName() {
        return hash + ".db";
    }

    /** Where files wait on this device before they are moved into place. */
    public Path tmp() {
        return disk.root().resolve("tmp");
    }

    /** An id for a new replica here. Peers remember by it how far they have read. */
    String newId() {
        return UUID.randomUUID() + "-" + disk.name();
    }

    @Override
    public String toString() {
        return folder().resolve(fileName()).toString();
    }
}
