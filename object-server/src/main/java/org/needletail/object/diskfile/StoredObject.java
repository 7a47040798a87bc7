package org.needletail.object.diskfile;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Backend;
import org.needletail.cluster.ObjectHeaders;
import org.needletail.cluster.Retention;
import org.needletail.common.Timestamp;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;

/** An open replica or archive, with the metadata of its {@code .data} and {@code .meta} files laid together. */
public final class StoredObject implements AutoCloseable {
    public static final String CONTENT_TYPE_TIMESTAMP = "Content-Type-Timestamp";

    /** With system metadata, what a POST cannot change. */
    private static final Set<String> OF_THE_DATA =
            Set.of(Http.CONTENT_LENGTH, Http.ETAG, "Deleted", ObjectHeaders.STATIC_LARGE_OBJECT);

    private final ObjectFolder folder;
    private final ObjectFile file;
    private final Object key;
    private final FileChannel channel;
    private final FileMetadata own;
    private final @Nullable Headers posted;
    private final Headers metadata;
    private final long length;

    private StoredObject(
            ObjectFolder folder,
            ObjectFile file,
            Object key,
            FileChannel channel,
            FileMetadata own,
            @Nullable Headers posted) {
        this.folder = folder;
        this.file = file;
        this.key = key;
        this.channel = channel;
        this.own = own;
        this.posted = posted;
        this.metadata = posted == null ? own.headers() : merge(own.headers(), posted);
        this.length = own.headers().number(Http.CONTENT_LENGTH).orElseThrow();
    }

    static StoredObject open(ObjectFolder folder, ObjectFile file, List<ObjectFile> metas) throws IOException {
        // Before the open, so that a race can only spare a file.
        Object key = folder.keyOf(file);
        FileChannel channel = FileChannel.open(folder.path().resolve(file.name()));
        try {
            MetadataStore.Stored stored = read(folder, file);
            Headers own = stored.metadata().headers();
            long size = channel.size() - stored.trailerLength();
            if (own.number(Http.CONTENT_LENGTH).orElse(-1) != size || !own.has(Http.ETAG)) {
                throw folder.quarantine(file, key, "it has " + size + " bytes, which is not what its metadata says");
            }
            return new StoredObject(folder, file, key, channel, stored.metadata(), readPosted(folder, file, metas));
        } catch (IOException | RuntimeException e) {
            channel.close();
            throw e;
        }
    }

    /** The newest POST's metadata, with the newest content type that is newer than the data's own. */
    private static @Nullable Headers readPosted(ObjectFolder folder, ObjectFile data, List<ObjectFile> metas)
            throws IOException {
        if (metas.isEmpty()) {
            return null;
        }
        Headers newest = read(folder, metas.getFirst()).metadata().headers();
        Headers typed = metas.size() == 1
                ? newest.copy()
                : read(folder, metas.getLast()).metadata().headers();
        boolean retyped =
                typed.timestamp(CONTENT_TYPE_TIMESTAMP).orElse(Timestamp.ZERO).isAfter(data.timestamp());
        for (String name : List.of(Http.CONTENT_TYPE, CONTENT_TYPE_TIMESTAMP)) {
            newest.set(name, retyped ? typed.get(name) : null);
        }
        return newest;
    }

    static MetadataStore.Stored read(ObjectFolder folder, ObjectFile file) throws IOException {
        try {
            return MetadataStore.read(folder.path().resolve(file.name()));
        } catch (DamagedFileException e) {
            throw folder.quarantine(file.name(), String.valueOf(e.getMessage()));
        }
    }

    static Headers merge(Headers own, Headers posted) {
        return own.select(Http.CONTENT_TYPE::equals)
                .setAll(posted)
                .setAll(own.select(name -> OF_THE_DATA.contains(name) || name.startsWith(ObjectHeaders.SYSTEM_PREFIX)))
                .set(
                        Retention.STORED,
                        (postedLifepoints(own, posted).isPresent() ? posted : own).get(Retention.STORED));
    }

    private static Optional<Retention> postedLifepoints(Headers own, Headers posted) {
        return Retention.in(posted)
                .filter(lifepoints ->
                        lifepoints.appliesTo(own.timestamp(Backend.TIMESTAMP).orElse(Timestamp.ZERO)))
                .filter(lifepoints -> Retention.in(own).map(lifepoints::beats).orElse(true));
    }

    /** The lifepoints of a POST, if they are meant for this data and beat its own. */
    public Optional<Retention> postedLifepoints() {
        return postedMetadata().flatMap(headers -> postedLifepoints(own.headers(), headers));
    }

    /** Sets the open file aside, if it is still in place, and gives what to throw. */
    DamagedFileException quarantine(String reason) {
        return folder.quarantine(file, key, reason);
    }

    public ObjectFile file() {
        return file;
    }

    /** The object's full path, as stored. */
    public String name() {
        return own.name();
    }

    /** What applies now. Not to be changed. */
    public Headers metadata() {
        return metadata;
    }

    /** What the PUT stored. Not to be changed. */
    public Headers dataMetadata() {
        return own.headers();
    }

    /** What POSTs have stored since, if any. Not to be changed. */
    public Optional<Headers> postedMetadata() {
        return Optional.ofNullable(posted);
    }

    public long length() {
        return length;
    }

    /** The MD5 of the stored bytes: for an archive, not the object's. */
    public String etag() {
        return own.headers().get(Http.ETAG, "");
    }

    /** When the PUT, or the last POST, was made. */
    public Timestamp changedAt() {
        return metadata.timestamp(Backend.TIMESTAMP).orElse(file.timestamp());
    }

    public Timestamp contentTypeTime() {
        return metadata.timestamp(CONTENT_TYPE_TIMESTAMP).orElse(file.timestamp());
    }

    /** Zero if the object does not expire. */
    public long deleteAt() {
        return Retention.deleteAt(metadata);
    }

    public boolean hasExpired(Timestamp now) {
        return deleteAt() > 0 && deleteAt() <= now.toInstant().getEpochSecond();
    }

    /** The bytes, checked as far as they can be. Closing it closes this object. */
    public StoredBytes bytes() throws IOException {
        return StoredBytes.of(this, folder, channel);
    }

    @Override
    public void close() {
        folder.disk().close(channel);
    }
}
