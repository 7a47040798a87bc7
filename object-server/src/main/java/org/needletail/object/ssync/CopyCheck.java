package org.needletail.object.ssync;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.needletail.diskfile.DiskFile;
import org.needletail.diskfile.StoredBytes;

/** Reads back what is here of an offered object, on a thread of its own, since that can outlast the sender's time-out. */
final class CopyCheck {
    private final Offer offer;
    private final FutureTask<Boolean> sound;
    private volatile boolean cancelled;

    CopyCheck(Offer offer, DiskFile folder) {
        this.offer = offer;
        StoredBytes.Progress progress = _ -> {
            if (cancelled) {
                throw new InterruptedException();
            }
        };
        sound = new FutureTask<>(() -> {
            boolean damaged = folder.audit(progress);
            // Damage that is found twice could not be quarantined.
            return !damaged || !folder.audit(progress);
        });
        Thread.startVirtualThread(sound);
    }

    Offer offer() {
        return offer;
    }

    /** True once all that is left of the object is sound, and false if the time comes first. */
    boolean awaitUntil(long nanoTime) throws IOException {
        try {
            if (!sound.get(nanoTime - System.nanoTime(), TimeUnit.NANOSECONDS)) {
                throw new IOException("a damaged copy of " + offer.hash() + " cannot be quarantined");
            }
            return true;
        } catch (TimeoutException notYet) {
            return false;
        } catch (ExecutionException e) {
            throw new IOException("cannot check " + offer.hash() + ": " + e.getCause(), e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        }
    }

    void cancel() {
        cancelled = true;
    }
}
