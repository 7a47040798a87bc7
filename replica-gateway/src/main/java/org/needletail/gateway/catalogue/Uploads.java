package org.needletail.gateway.catalogue;

import com.google.protobuf.ByteString;
import java.io.IOException;
import java.time.Instant;
import org.needletail.common.Timestamp;
import org.needletail.gateway.messages.StoredObject;

/** The versions that are being sent, and are in no catalogue yet: to go on with them, or to clear them away. */
public final class Uploads {
    private final IndexDatabase sql;

    /** A body, and how much of it is stored. */
    public record Upload(ByteString body, int blockSize, Sent sent) {}

    /** The first blocks, and the CRC32C of their plain bytes. */
    public record Sent(long blocks, long crc) {
        public static final Sent NOTHING = new Sent(0, 0);
    }

    public Uploads(IndexDatabase sql) {
        this.sql = sql;
    }

    private static String keyOf(StoredObject object) {
        return Timestamp.parse(object.getDataAt()).normal() + object.getEtag() + object.getContainer() + "/"
                + object.getName();
    }

    /** The upload of the same bytes that was begun before, or else this one. */
    public Upload begin(StoredObject object, Instant now) throws IOException {
        Upload upload = sql.first(
                        row -> new Upload(
                                Index.objectIn(row).getBody(),
                                Index.objectIn(row).getBlockSize(),
                                new Sent(row.getLong(2), row.getLong(3))),
                        "SELECT object, sent, crc FROM uploads WHERE key = ?",
                        keyOf(object))
                .orElse(new Upload(object.getBody(), object.getBlockSize(), Sent.NOTHING));
        StoredObject begun = object.toBuilder()
                .setBody(upload.body)
                .setBlockSize(upload.blockSize)
                .build();
        sql.run(
                "REPLACE INTO uploads VALUES (?, ?, ?, ?, ?)",
                keyOf(object),
                begun.toByteArray(),
                upload.sent.blocks,
                upload.sent.crc,
                now.toEpochMilli());
        return upload;
    }

    public void advance(StoredObject object, Sent sent) throws IOException {
        sql.run("UPDATE uploads SET sent = ?, crc = ? WHERE key = ?", sent.blocks, sent.crc, keyOf(object));
    }

    /** Another writer may have finished the same version with a body of its own. Ours is then left to be abandoned. */
    void finish(StoredObject object) throws IOException {
        if (sql.first(Index::objectIn, "SELECT object FROM uploads WHERE key = ?", keyOf(object))
                .filter(begun -> begun.getBody().equals(object.getBody()))
                .isPresent()) {
            sql.run("DELETE FROM uploads WHERE key = ?", keyOf(object));
        }
    }

    /** Makes garbage of those that nothing has gone on with since then. */
    public void abandonBefore(Instant time) throws IOException {
        sql.atomically(() -> {
            sql.run(
                    "INSERT INTO garbage SELECT NULL, object, 1, touched FROM uploads WHERE touched < ?",
                    time.toEpochMilli());
            sql.run("DELETE FROM uploads WHERE touched < ?", time.toEpochMilli());
        });
    }
}
