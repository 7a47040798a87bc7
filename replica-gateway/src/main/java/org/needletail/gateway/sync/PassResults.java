package org.needletail.gateway.sync;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.needletail.gateway.catalogue.Index;
import org.needletail.gateway.client.GatewayException;
import org.needletail.gateway.site.ClusterAccess;
import org.needletail.node.tasks.TaskGroup;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What one pass did for one gateway, and what it left unprotected. */
final class PassResults {
    static final int MAX_LISTED = 1000;

    private static final Logger LOG = LoggerFactory.getLogger(PassResults.class);

    private final Map<String, String> unprotected = new LinkedHashMap<>();
    private long unlisted;
    private long failures;
    private long copiedObjects;
    private long sentBytes;
    private long onlyInCopy;
    private long verifiedBytes;
    private long resentChunks;
    private long lostChunks;
    private @Nullable Long verifiedUntil;
    private Index.Totals held = new Index.Totals(0, 0);
    private @Nullable String error;

    /** One thing's failure leaves it for the next pass. The gateway's ends this one. True for a success. */
    boolean attempt(String path, TaskGroup.Task task) throws IOException {
        try {
            task.run();
            return true;
        } catch (GatewayException e) {
            throw e;
        } catch (IOException | RuntimeException e) {
            if (Thread.currentThread().isInterrupted()) {
                throw e;
            }
            String reason = e instanceof IOException && e.getMessage() != null ? e.getMessage() : e.toString();
            LOG.warn("{} is not copied: {}", ClusterAccess.shown(path), reason);
            fail(path, reason);
            return false;
        }
    }

    synchronized void fail(String path, String reason) {
        failures++;
        unprotected(path, reason);
    }

    synchronized void unprotected(String path, String reason) {
        if (unprotected.size() < MAX_LISTED) {
            unprotected.putIfAbsent(ClusterAccess.shown(path), reason);
        } else {
            unlisted++;
        }
    }

    synchronized void abort(IOException cause) {
        error = error != null ? error : String.valueOf(cause.getMessage());
    }

    synchronized void copied() {
        copiedObjects++;
    }

    synchronized void sent(long bytes) {
        sentBytes += bytes;
    }

    synchronized void onlyInCopy() {
        onlyInCopy++;
    }

    synchronized void verified(long bytes) {
        verifiedBytes += bytes;
    }

    synchronized void resent(long chunks) {
        resentChunks += chunks;
    }

    synchronized long resentChunks() {
        return resentChunks;
    }

    /** What the read-back knows, from this pass and earlier ones. */
    synchronized void scrubbed(long lost, @Nullable Long until) {
        lostChunks = lost;
        verifiedUntil = until;
    }

    synchronized void holds(Index.Totals totals) {
        held = totals;
    }

    synchronized boolean isComplete() {
        return failures == 0 && error == null;
    }

    /** Why the pass is not complete. */
    synchronized String complaint() {
        return error != null ? error : failures + " objects or containers could not be copied";
    }

    synchronized long copiedObjects() {
        return copiedObjects;
    }

    synchronized long sentBytes() {
        return sentBytes;
    }

    synchronized long unprotectedCount() {
        return unprotected.size() + unlisted;
    }

    synchronized Map<String, String> reasonsByPath() {
        return new LinkedHashMap<>(unprotected);
    }

    synchronized void describe(ObjectNode gateway) {
        gateway.put("objects", held.objects())
                .put("bytes", held.bytes())
                .put("copied_objects", copiedObjects)
                .put("sent_bytes", sentBytes)
                .put("only_in_copy", onlyInCopy)
                .put("verified_bytes", verifiedBytes)
                .put("verified_until", verifiedUntil)
                .put("lost_chunks", lostChunks)
                .put("error", isComplete() ? null : complaint());
    }
}
