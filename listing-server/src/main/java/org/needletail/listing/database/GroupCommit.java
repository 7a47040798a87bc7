package org.needletail.listing.database;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** Lets entries share a sync: those that arrive while one batch is being written form the next. */
final class GroupCommit {
    private static final int MAX_BATCH_BYTES = 4 << 20;

    /** Makes one batch durable. */
    @FunctionalInterface
    interface Writer {
        void write(byte[] batch) throws IOException;
    }

    private static final class Batch {
        final ByteArrayOutputStream entries = new ByteArrayOutputStream(256);
        final CompletableFuture<Optional<IOException>> failure = new CompletableFuture<>();
    }

    private final Object database;
    private final Writer writer;
    private final ReentrantLock turn = new ReentrantLock();
    private @Nullable Batch filling;

    GroupCommit(Object database, Writer writer) {
        this.database = database;
        this.writer = writer;
    }

    /** Returns once the entry is durable, and tells whether this caller was the one who wrote its batch. */
    boolean commit(byte[] entry) throws IOException {
        Batch batch;
        boolean first;
        synchronized (this) {
            first = filling == null;
            batch = filling == null ? new Batch() : filling;
            if (batch.entries.size() > MAX_BATCH_BYTES) {
                throw DatabaseException.busy(database);
            }
            batch.entries.writeBytes(entry);
            filling = batch;
        }
        if (first) {
            write(batch);
        }
        Optional<IOException> failure = batch.failure.join();
        if (failure.isPresent()) {
            throw failure.get();
        }
        return first;
    }

    private void write(Batch batch) {
        turn.lock();
        try {
            synchronized (this) {
                filling = null;
            }
            writer.write(batch.entries.toByteArray());
            batch.failure.complete(Optional.empty());
        } catch (IOException e) {
            batch.failure.complete(Optional.of(e));
        } catch (RuntimeException | Error e) {
            batch.failure.completeExceptionally(e);
        } finally {
            turn.unlock();
        }
    }
}
