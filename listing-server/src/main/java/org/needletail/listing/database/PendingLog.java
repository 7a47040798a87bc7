package org.needletail.listing.database;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import org.needletail.common.pickle.Pickle;
import org.needletail.common.pickle.PickleException;
import org.needletail.common.pickle.Tuple;
import org.needletail.listing.rows.Row;
import org.needletail.listing.rows.RowFields;
import org.needletail.node.disk.DurableFiles;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Swift's log of rows that are not yet in the database: each is a colon and a pickle in Base64. One sync makes a row
 * durable here, where a commit of SQLite's takes five. To change the file, hold the folder's lock.
 */
final class PendingLog {
    private static final Logger LOG = LoggerFactory.getLogger(PendingLog.class);
    private static final long MAX_READ = 64 << 20;

    private final DatabaseKind kind;
    private final Path file;

    PendingLog(DatabaseKind kind, Path database) {
        this.kind = kind;
        file = database.resolveSibling(database.getFileName() + ".pending");
    }

    static byte[] encode(List<? extends Row> rows) {
        var entries = new ByteArrayOutputStream(256 * rows.size());
        for (Row row : rows) {
            entries.write(':');
            entries.writeBytes(Base64.getEncoder()
                    .encode(Pickle.write(Tuple.of(row.pendingFields().toArray()))));
        }
        return entries.toByteArray();
    }

    long size() throws IOException {
        // Asked this way first, because most databases have no such file and exceptions are slow.
        FileStamp found = Files.exists(file) ? FileStamp.of(file) : null;
        return found == null ? 0 : found.size();
    }

    /** Adds entries durably, and returns the new size. */
    long append(byte[] entries) throws IOException {
        try (FileChannel log = FileChannel.open(file, StandardOpenOption.CREATE, StandardOpenOption.APPEND)) {
            long size = log.size();
            if (size == 0) {
                DurableFiles.sync(DurableFiles.parent(file));
            }
            DurableFiles.writeFully(log, ByteBuffer.wrap(entries));
            log.force(false);
            return size + entries.length;
        }
    }

    /** The rows, less any that a crash or a full disk cut short: those were never acknowledged. */
    List<Row> read() throws IOException {
        if (size() > MAX_READ) {
            throw DatabaseException.damaged(file, "it is far longer than a server lets it grow");
        }
        List<Row> rows = new ArrayList<>();
        int broken = 0;
        for (String entry : Files.readString(file, ISO_8859_1).split(":", -1)) {
            try {
                if (!entry.isEmpty()) {
                    rows.add(decode(entry));
                }
            } catch (PickleException | IllegalArgumentException e) {
                broken++;
            }
        }
        if (broken > 0) {
            LOG.warn("{}: skipped {} entries that are not rows; replication brings any that are missing", file, broken);
        }
        return rows;
    }

    private Row decode(String entry) throws PickleException {
        // The lenient decoder passes over Python 2's line breaks, and the zeros that a power cut can leave.
        if (Pickle.read(Base64.getMimeDecoder().decode(entry)) instanceof Tuple tuple) {
            return kind.row(RowFields.of(kind.pendingFields(), tuple.items()));
        }
        throw new PickleException("not a tuple");
    }

    /** Needs no sync: should a crash undo this, the rows merge again to no effect. */
    void clear() throws IOException {
        FileChannel.open(file, StandardOpenOption.WRITE, StandardOpenOption.TRUNCATE_EXISTING)
                .close();
    }
}
