package org.needletail.gateway.sync;

import com.google.protobuf.ByteString;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.needletail.gateway.catalogue.CatalogueReader;
import org.needletail.gateway.catalogue.CatalogueWriter;
import org.needletail.gateway.catalogue.Index;
import org.needletail.gateway.catalogue.IndexDatabase;
import org.needletail.gateway.catalogue.Staging;
import org.needletail.gateway.chunk.BadChunkException;
import org.needletail.gateway.chunk.ChunkCipher;
import org.needletail.gateway.chunk.ChunkName;
import org.needletail.gateway.chunk.CopyKey;
import org.needletail.gateway.client.GatewayException;
import org.needletail.gateway.client.GatewayWriter;
import org.needletail.gateway.messages.StoredObject;
import org.needletail.gateway.site.ClusterAccess;
import org.needletail.gateway.site.Cursor;
import org.needletail.node.tasks.TaskGroup;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads a share of the copy back from the gateway's storage in each pass, and sends again what is missing or damaged. A
 * round goes through the catalogues and then the objects. Lost chunks are remembered until they are mended.
 */
final class Scrubber {
    private static final Logger LOG = LoggerFactory.getLogger(Scrubber.class);

    /** Stands for an object's manifest among its blocks. */
    private static final long MANIFEST = -1;

    /** Counted for each request beside its bytes, so that a share of small chunks is not endless. */
    private static final long REQUEST_COST = 64 << 10;

    /** Read beyond the share in a process's first pass, and after each loss, since losses seldom come alone. */
    private static final long EXTRA = 64 << 20;

    /** After a long stop, copying matters more than catching up here. */
    private static final Duration LONGEST_SHARE = Duration.ofDays(1);

    private static final int MAX_EXTENSIONS = 1000;
    private static final String OF_VERSION = " FROM lost WHERE container = ? AND name = ? AND body = ?";

    private final IndexDatabase sql;
    private final GatewayWriter sender;
    private final Index index;
    private final SyncConf conf;
    private final PassResults findings;
    private final AtomicLong budget = new AtomicLong();
    private final AtomicInteger extensions = new AtomicInteger();

    /** What is read next: a catalogue while any is left, and then this chunk of this object. */
    private record Place(long catalogue, String container, String name, long chunk) {
        static final Place START = new Place(0, "", "", MANIFEST);
    }

    Scrubber(IndexDatabase sql, GatewayWriter sender, Index index, SyncConf conf, PassResults findings, Instant now)
            throws IOException {
        this.sql = sql;
        this.sender = sender;
        this.index = index;
        this.conf = conf;
        this.findings = findings;
        sql.run("CREATE TABLE IF NOT EXISTS lost (container BLOB, name BLOB, body BLOB, chunk INTEGER, PRIMARY KEY"
                + " (container, name, body, chunk))");
        sql.run("CREATE TABLE IF NOT EXISTS scrub (id INTEGER PRIMARY KEY, catalogue INTEGER, container BLOB, name"
                + " BLOB, chunk INTEGER, ran_at INTEGER, round_began INTEGER, verified_until INTEGER)");
        sql.run(
                "INSERT OR IGNORE INTO scrub VALUES (0, 0, x'', x'', ?1, ?2, ?2, NULL)",
                MANIFEST,
                now.getEpochSecond());
    }

    void readShare(CatalogueWriter catalogues, Instant now, boolean isFirstPass) throws IOException {
        budget.set(share(now) + (isFirstPass ? EXTRA : 0));
        Place from = sql.first(
                        row -> new Place(
                                row.getLong(1), IndexDatabase.text(row, 2), IndexDatabase.text(row, 3), row.getLong(4)),
                        "SELECT catalogue, container, name, chunk FROM scrub")
                .orElseThrow();
        long number = from.catalogue;
        for (; number < CatalogueReader.count(index) && budget.get() >= 0; number++) {
            verifyCatalogue(catalogues, number);
        }
        Place next;
        try (var tasks = new TaskGroup(conf.concurrency())) {
            next = readObjects(new Place(number, from.container, from.name, from.chunk), tasks);
            tasks.finish();
        }
        if (next == null) {
            sql.run("UPDATE scrub SET verified_until = round_began, round_began = ?", now.getEpochSecond());
            next = Place.START;
        }
        sql.run(
                "UPDATE scrub SET catalogue = ?, container = ?, name = ?, chunk = ?, ran_at = ?",
                next.catalogue,
                next.container,
                next.name,
                next.chunk,
                now.getEpochSecond());
    }

    /** The part of the whole that the time since the last share is of the period. */
    private long share(Instant now) throws IOException {
        Index.Totals totals = index.totals();
        long requests = 2 * (totals.objects() + CatalogueReader.count(index)) + totals.bytes() / conf.blockSize();
        long ranAt =
                sql.first(row -> row.getLong(1), "SELECT ran_at FROM scrub").orElseThrow();
        double seconds = Math.clamp(now.getEpochSecond() - ranAt, 0, LONGEST_SHARE.toSeconds());
        return conf.verifyPeriod().toSeconds() == 0
                ? Long.MAX_VALUE / 2
                : (long) ((totals.bytes() + requests * REQUEST_COST)
                        * seconds
                        / conf.verifyPeriod().toSeconds());
    }

    private void verifyCatalogue(CatalogueWriter catalogues, long number) throws IOException {
        budget.addAndGet(-2 * REQUEST_COST);
        try {
            int resent = catalogues.verify(number, conf.stateDir().resolve("scratch.db"));
            findings.resent(resent);
            if (resent > 0) {
                budget.accumulateAndGet(EXTRA, Math::max);
            }
        } catch (GatewayException.Refusal e) {
            findings.fail("catalogue " + number, String.valueOf(e.getMessage()));
        }
    }

    /** Null at the end of the round. */
    private @Nullable Place readObjects(Place from, TaskGroup tasks) throws IOException {
        Cursor<StoredObject> rest = index.objectsAfter(from.container, from.name);
        StoredObject begun = index.object(from.container, from.name).orElse(null);
        long chunk = begun == null ? MANIFEST : from.chunk;
        for (StoredObject object = begun == null ? rest.next() : begun;
                object != null;
                object = rest.next(), chunk = MANIFEST) {
            for (; chunk < ChunkUploader.blocksOf(object); chunk++) {
                if (budget.get() < 0) {
                    tasks.finish();
                }
                if (budget.get() < 0) {
                    return new Place(from.catalogue, object.getContainer(), object.getName(), chunk);
                }
                startReading(object, chunk, tasks);
            }
        }
        return from.catalogue < CatalogueReader.count(index) ? from : null;
    }

    private void startReading(StoredObject object, long chunk, TaskGroup tasks) throws IOException {
        long bytes = chunk == MANIFEST
                ? 0
                : Math.min(object.getBlockSize(), object.getSize() - chunk * object.getBlockSize());
        budget.addAndGet(-bytes - REQUEST_COST);
        tasks.start(() -> {
            if (isSound(object, chunk)) {
                findings.verified(bytes);
            } else {
                sql.run(
                        "INSERT OR IGNORE INTO lost VALUES (?, ?, ?, ?)",
                        object.getContainer(),
                        object.getName(),
                        object.getBody().toByteArray(),
                        chunk);
                // Bounded, so that mending begins even if everything is lost.
                if (extensions.incrementAndGet() <= MAX_EXTENSIONS) {
                    budget.accumulateAndGet(EXTRA, Math::max);
                }
            }
        });
    }

    private boolean isSound(StoredObject object, long chunk) throws IOException {
        CopyKey key = sender.remote().key();
        ChunkName name = chunk == MANIFEST ? key.manifest(object) : key.block(object, chunk);
        try {
            byte[] sealed = sender.read(name);
            if (sealed == null) {
                throw new BadChunkException(name, "is missing");
            }
            ChunkCipher.openInPlace(key, name, sealed);
            return true;
        } catch (BadChunkException | GatewayException.Refusal e) {
            LOG.error(
                    "The copy of {} at {} fails its read-back: {}",
                    ClusterAccess.shown(ClusterAccess.pathOf(object)),
                    sender.remote().name(),
                    e.getMessage());
            return false;
        }
    }

    /** What cannot be sent again fails the pass, until it is mended, replaced or deleted. */
    void mend(ObjectCopier objects) throws IOException {
        List<StoredObject> damaged = sql.list(
                row -> Staging.nameOf(IndexDatabase.text(row, 1), IndexDatabase.text(row, 2)).toBuilder()
                        .setBody(ByteString.copyFrom(row.getBytes(3)))
                        .build(),
                "SELECT DISTINCT container, name, body FROM lost");
        for (StoredObject version : damaged) {
            Object[] key = {
                version.getContainer(), version.getName(), version.getBody().toByteArray()
            };
            StoredObject known = index.object(version.getContainer(), version.getName())
                    .filter(live -> live.getBody().equals(version.getBody()))
                    .orElse(null);
            List<Long> chunks = sql.list(row -> row.getLong(1), "SELECT chunk" + OF_VERSION, key);
            if (known == null || findings.attempt(ClusterAccess.pathOf(known), () -> mend(known, chunks, objects))) {
                sql.run("DELETE" + OF_VERSION, key);
            }
        }
    }

    private void mend(StoredObject known, List<Long> chunks, ObjectCopier objects) throws IOException {
        Set<Long> blocks = new HashSet<>(chunks);
        boolean needsManifest = blocks.remove(MANIFEST);
        if (objects.resend(known, blocks, needsManifest)) {
            findings.resent(chunks.size());
            return;
        }
        // The storage may have been mended, or have failed only for a while.
        for (long chunk : chunks) {
            if (!isSound(known, chunk)) {
                throw new IOException(
                        "the gateway's storage has lost part of it, and the cluster does not have that version; upload"
                                + " it again, or delete it");
            }
        }
    }

    void report() throws IOException {
        findings.scrubbed(
                sql.first(row -> row.getLong(1), "SELECT count(*) FROM lost").orElseThrow(),
                sql.first(row -> row.getLong(1), "SELECT verified_until FROM scrub WHERE verified_until IS NOT NULL")
                        .orElse(null));
    }
}
