package org.needletail.gateway.restore;

import java.io.IOException;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import org.needletail.common.ProgressListener;
import org.needletail.gateway.client.GatewayException;
import org.needletail.gateway.messages.StoredObject;
import org.needletail.gateway.site.ClusterAccess;
import org.needletail.node.tasks.TaskGroup;

/** Counts what a restore has done, and tells the operator. */
final class RestoreProgress {
    private static final double MIB = 1 << 20;

    private final Consumer<String> lines;
    private final ProgressListener objects;
    private final Map<Outcome, Long> outcomes = new EnumMap<>(Outcome.class);
    private long expectedObjects;
    private long expectedBytes;
    private long passedObjects;
    private long passedBytes;
    private long fetchedBytes;
    private long problems;

    enum Outcome {
        RESTORED,
        PRESENT,
        NEWER,
        EXPIRED
    }

    RestoreProgress(Consumer<String> lines, ProgressListener objects) {
        this.objects = objects;
        this.lines = lines;
    }

    /** One thing's failure is named, and the rest goes on. The gateway's ends the run. True for a success. */
    boolean attempt(String path, TaskGroup.Task task) throws IOException {
        try {
            task.run();
            return true;
        } catch (GatewayException e) {
            throw e;
        } catch (IOException e) {
            if (Thread.currentThread().isInterrupted()) {
                throw e;
            }
            problem(path, String.valueOf(e.getMessage()));
            return false;
        } catch (RuntimeException | OutOfMemoryError e) {
            problem(path, e.toString());
            return false;
        }
    }

    synchronized void note(String line) {
        lines.accept(line);
    }

    synchronized void problem(String path, String what) {
        problems++;
        note("FAILED " + ClusterAccess.shown(path) + ": " + what);
    }

    synchronized void expect(StoredObject object) {
        expectedObjects++;
        objects.expect(1);
        expectedBytes += object.getSize();
    }

    synchronized void passed(StoredObject object) {
        passedObjects++;
        objects.advance(1);
        passedBytes += object.getSize();
    }

    synchronized void fetched(long bytes) {
        fetchedBytes += bytes;
    }

    synchronized void count(Outcome outcome) {
        outcomes.merge(outcome, 1L, Long::sum);
    }

    synchronized void show() {
        note(String.format(
                Locale.ROOT,
                "%d of %d objects, %.1f of %.1f MiB; %.1f MiB fetched",
                passedObjects,
                expectedObjects,
                passedBytes / MIB,
                expectedBytes / MIB,
                fetchedBytes / MIB));
    }

    /** Whether nothing failed. */
    synchronized boolean finish() {
        show();
        note("Restored " + countOf(Outcome.RESTORED) + ", already there " + countOf(Outcome.PRESENT)
                + ", newer or deleted in the cluster " + countOf(Outcome.NEWER) + ", expired "
                + countOf(Outcome.EXPIRED)
                + ", failed " + problems);
        return problems == 0;
    }

    private long countOf(Outcome outcome) {
        return outcomes.getOrDefault(outcome, 0L);
    }
}
