package org.needletail.diskfile;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;

/** An open replica or archive, with the metadata of its PUT and of later POSTs laid together. */
public abstract class StoredObject implements AutoCloseable {
    public static final String CONTENT_TYPE_TIMESTAMP = "Content-Type-Timestamp";

    /** With system metadata, what a POST cannot change. */
    private static final Set<String> OF_THE_DATA =
            Set.of(MetadataKeys.CONTENT_LENGTH, MetadataKeys.ETAG, "Deleted", MetadataKeys.STATIC_LARGE_OBJECT);

    private final ObjectFile file;
    private final FileMetadata own;
    private final @Nullable Metadata posted;
    private final Metadata metadata;
    private final ObjectGuard guard;
    private final long length;

    protected StoredObject(ObjectFile file, FileMetadata own, @Nullable Metadata posted, ObjectGuard guard) {
        this.file = file;
        this.own = own;
        this.posted = posted;
        this.guard = guard;
        this.metadata = posted == null ? own.values() : merge(own.values(), posted, guard);
        this.length = own.values().number(MetadataKeys.CONTENT_LENGTH).orElseThrow();
    }

    /** The newest POST's metadata, with the newest content type that is newer than the data's own. See {@link FolderState#metas}. */
    public static @Nullable Metadata posted(ObjectFile data, List<Metadata> metas) {
        if (metas.isEmpty()) {
            return null;
        }
        Metadata newest = metas.getFirst().copy();
        Metadata typed = metas.getLast();
        boolean retyped =
                typed.timestamp(CONTENT_TYPE_TIMESTAMP).orElse(Timestamp.ZERO).isAfter(data.timestamp());
        for (String name : List.of(MetadataKeys.CONTENT_TYPE, CONTENT_TYPE_TIMESTAMP)) {
            newest.set(name, retyped ? typed.get(name) : null);
        }
        return newest;
    }

    public static Metadata merge(Metadata own, Metadata posted, ObjectGuard guard) {
        Metadata merged = own.select(MetadataKeys.CONTENT_TYPE::equals)
                .setAll(isForOlderData(posted, own) ? withTimesOf(posted, own) : posted)
                .setAll(own.select(name -> OF_THE_DATA.contains(name) || name.startsWith(MetadataKeys.SYSTEM_PREFIX)));
        guard.merge(own, posted, merged);
        return merged;
    }

    private static boolean isForOlderData(Metadata posted, Metadata own) {
        return posted.timestamp(MetadataKeys.POSTED_TO)
                .filter(version -> version.ticks()
                        < own.timestamp(MetadataKeys.TIMESTAMP).orElse(version).ticks())
                .isPresent();
    }

    /** The content type goes by its own time, as the listing's row does. */
    private static Metadata withTimesOf(Metadata posted, Metadata own) {
        return own.copy()
                .setAll(posted.select(
                        Set.of(MetadataKeys.TIMESTAMP, MetadataKeys.CONTENT_TYPE, CONTENT_TYPE_TIMESTAMP)::contains));
    }

    public ObjectFile file() {
        return file;
    }

    /** The object's full path, as stored. */
    public String name() {
        return own.name();
    }

    /** What applies now. Not to be changed. */
    public Metadata metadata() {
        return metadata;
    }

    /** What the PUT stored. Not to be changed. */
    public Metadata dataMetadata() {
        return own.values();
    }

    /** What POSTs have stored since, if any. Not to be changed. */
    public Optional<Metadata> postedMetadata() {
        return Optional.ofNullable(posted);
    }

    public long length() {
        return length;
    }

    /** The MD5 of the stored bytes: for an archive, not the object's. */
    public String etag() {
        return own.values().get(MetadataKeys.ETAG, "");
    }

    /** When the PUT, or the last POST, was made. */
    public Timestamp changedAt() {
        return metadata.timestamp(MetadataKeys.TIMESTAMP).orElse(file.timestamp());
    }

    public Timestamp contentTypeTime() {
        return metadata.timestamp(CONTENT_TYPE_TIMESTAMP).orElse(file.timestamp());
    }

    /** Zero if the object does not expire. */
    public long deleteAt() {
        return guard.expiresAt(metadata);
    }

    public boolean hasExpired(Timestamp now) {
        return deleteAt() > 0 && deleteAt() <= now.toInstant().getEpochSecond();
    }

    /** The bytes, checked as far as they can be. Closing them closes this object. */
    public abstract StoredBytes bytes() throws IOException;

    @Override
    public abstract void close();
}
