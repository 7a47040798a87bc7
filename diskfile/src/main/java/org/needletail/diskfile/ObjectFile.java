package org.needletail.diskfile;

import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.common.TimestampChain;

/**
 * What the name of a file in an object's folder says.
 *
 * @param contentTypeTime of a {@code .meta} file that carries a content type
 * @param fragmentIndex of an archive; {@link #NO_INDEX} otherwise
 * @param marksDurable whether the name says that its version is committed
 */
public record ObjectFile(
        String name,
        Kind kind,
        Timestamp timestamp,
        @Nullable Timestamp contentTypeTime,
        int fragmentIndex,
        boolean marksDurable) {
    public static final int NO_INDEX = -1;
    public static final int MAX_INDEX = 999;

    private static final String COMMITTED = "#d";

    /** A file's part in the object. */
    public enum Kind {
        DATA(".data"),
        META(".meta"),
        TOMBSTONE(".ts"),
        DURABLE(".durable");

        private final String extension;

        Kind(String extension) {
            this.extension = extension;
        }
    }

    public static String replicaName(Timestamp timestamp) {
        return timestamp.internal() + Kind.DATA.extension;
    }

    public static String archiveName(Timestamp timestamp, int fragmentIndex) {
        return timestamp.internal() + "#" + fragmentIndex + Kind.DATA.extension;
    }

    public static String durableName(Timestamp timestamp) {
        return timestamp.internal() + Kind.DURABLE.extension;
    }

    public static String tombstoneName(Timestamp timestamp) {
        return timestamp.internal() + Kind.TOMBSTONE.extension;
    }

    public static String metaName(Timestamp timestamp, @Nullable Timestamp contentTypeTime) {
        return (contentTypeTime == null ? timestamp.internal() : TimestampChain.encode(timestamp, contentTypeTime))
                + Kind.META.extension;
    }

    /** Empty for a file that has no place in an object's folder under this kind of policy. */
    public static Optional<ObjectFile> parse(String name, boolean erasureCoded) {
        try {
            for (Kind kind : Kind.values()) {
                if (name.endsWith(kind.extension)) {
                    return parse(name, kind, name.substring(0, name.length() - kind.extension.length()), erasureCoded);
                }
            }
            return Optional.empty();
        } catch (IllegalArgumentException notATimestamp) {
            return Optional.empty();
        }
    }

    private static Optional<ObjectFile> parse(String name, Kind kind, String stem, boolean erasureCoded) {
        if (kind == Kind.META) {
            List<Timestamp> times = TimestampChain.decode(stem);
            return Optional.of(new ObjectFile(
                    name,
                    kind,
                    times.getFirst(),
                    times.size() > 1 ? times.get(1).withoutOwnOffset() : null,
                    NO_INDEX,
                    false));
        }
        if (kind == Kind.DATA && erasureCoded) {
            boolean isCommitted = stem.endsWith(COMMITTED);
            int split = stem.indexOf('#');
            int end = stem.length() - (isCommitted ? COMMITTED.length() : 0);
            String index = split < 0 || split >= end ? "" : stem.substring(split + 1, end);
            return Text.isDigits(index, 3)
                    ? Optional.of(new ObjectFile(
                            name,
                            kind,
                            Timestamp.parse(stem.substring(0, split)),
                            null,
                            Integer.parseInt(index),
                            isCommitted))
                    : Optional.empty();
        }
        if (kind == Kind.DURABLE && !erasureCoded) {
            return Optional.empty();
        }
        // A replica needs no commit.
        return Optional.of(new ObjectFile(name, kind, Timestamp.parse(stem), null, NO_INDEX, kind != Kind.TOMBSTONE));
    }

    /** Zero for a file that carries no content type of its own. */
    public Timestamp contentTypeTimeOrZero() {
        return contentTypeTime == null ? Timestamp.ZERO : contentTypeTime;
    }
}
