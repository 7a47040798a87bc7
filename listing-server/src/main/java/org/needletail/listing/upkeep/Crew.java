package org.needletail.listing.upkeep;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import org.needletail.listing.database.DatabaseException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs tasks side by side, up to a limit. Closing it waits for them, and interrupts them if the caller is. */
final class Crew implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Crew.class);

    /** Work whose failure is logged, and stops nothing else. */
    @FunctionalInterface
    interface Task {
        void run() throws IOException, InterruptedException;
    }

    private final String daemon;
    private final Semaphore vacancies;
    private final ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor();

    Crew(String daemon, int size) {
        this.daemon = daemon;
        vacancies = new Semaphore(size, true);
    }

    /** Waits until there is room for the task. */
    void start(Object subject, Task task) throws InterruptedException {
        try {
            vacancies.acquire();
        } catch (InterruptedException e) {
            // Left set, so that closing stops the tasks that are running.
            Thread.currentThread().interrupt();
            throw e;
        }
        threads.execute(() -> {
            try {
                attempt(daemon, subject, task);
            } finally {
                vacancies.release();
            }
        });
    }

    /** Runs the task on this thread, and tells whether it succeeded. */
    static boolean attempt(String daemon, Object subject, Task task) {
        try {
            task.run();
            return true;
        } catch (InterruptedException | InterruptedIOException stopping) {
            Thread.currentThread().interrupt();
        } catch (IOException e) {
            boolean explained = e instanceof DatabaseException || e.getClass() == IOException.class;
            LOG.warn("{} skipped {}: {}", daemon, subject, explained ? e.getMessage() : e.toString());
        } catch (RuntimeException e) {
            LOG.error("{} skipped {}", daemon, subject, e);
        }
        return false;
    }

    @Override
    public void close() {
        threads.close();
    }
}
