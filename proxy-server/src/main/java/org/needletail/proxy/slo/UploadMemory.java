package org.needletail.proxy.slo;

import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.needletail.transport.HttpError;
import org.needletail.transport.Response;

/** Lets large manifests be checked only so many at a time that they keep within a quarter of the heap. */
final class UploadMemory {
    /** Up to this size a manifest takes no more than any request may. */
    private static final int SMALL = 64 << 10;

    /** How many times its own size a manifest takes while it is parsed. */
    private static final int GROWTH = 8;

    private static final Duration MAX_WAIT = Duration.ofSeconds(30);

    private final int total = Math.clamp(Runtime.getRuntime().maxMemory() / 4, 1, Integer.MAX_VALUE);
    private final Semaphore free = new Semaphore(total, true);

    /** Waits for room, and gives what frees it again. That may be run twice. */
    Runnable take(long manifestSize) throws InterruptedIOException {
        if (manifestSize <= SMALL) {
            return () -> {};
        }
        var share = new AtomicInteger((int) Math.min(total, GROWTH * manifestSize));
        try {
            if (!free.tryAcquire(share.get(), MAX_WAIT.toSeconds(), TimeUnit.SECONDS)) {
                throw new HttpError(Response.text(503, "Too many large manifests are being checked; try again.")
                        .header("Retry-After", "1"));
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        }
        return () -> free.release(share.getAndSet(0));
    }
}
