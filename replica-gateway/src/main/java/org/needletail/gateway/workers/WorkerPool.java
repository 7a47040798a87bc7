package org.needletail.gateway.workers;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.concurrent.BlockingDeque;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.needletail.gateway.pipe.Message;
import org.needletail.gateway.pipe.Method;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The workers of one method: at least one, and more while requests have to wait, up to a limit. */
final class WorkerPool {
    private static final Logger LOG = LoggerFactory.getLogger(WorkerPool.class);

    /** Starting a process costs more than a short wait. */
    private static final Duration PATIENCE = Duration.ofMillis(100);

    private static final Duration PAUSE_AFTER_A_FAILED_START = Duration.ofSeconds(1);

    private final DriverConf conf;
    private final WorkerSetup greeting;
    private final Method method;
    private final BlockingDeque<Worker> idle;
    private final Semaphore vacancies;

    /** One start at a time: each slows the other workers, which would call for yet more. */
    private final Lock growing = new ReentrantLock();

    private volatile boolean closed;

    WorkerPool(DriverConf conf, WorkerSetup greeting, Method method, Worker first) {
        this.conf = conf;
        this.greeting = greeting;
        this.method = method;
        idle = new LinkedBlockingDeque<>(conf.maxWorkers());
        vacancies = new Semaphore(conf.maxWorkers() - 1);
        idle.add(first);
    }

    Message call(Message request) throws IOException {
        Worker worker;
        try {
            worker = take();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        }
        try {
            Message answer = worker.call(request);
            giveBack(worker);
            return answer;
        } catch (IOException | RuntimeException e) {
            drop(worker);
            throw e;
        }
    }

    private Worker take() throws IOException, InterruptedException {
        // Long enough for a hung worker ahead to be replaced.
        long deadline = System.nanoTime() + conf.timeout().multipliedBy(2).toNanos();
        Duration wait = PATIENCE;
        while (System.nanoTime() - deadline < 0) {
            Worker worker = idle.pollFirst(wait.toMillis(), TimeUnit.MILLISECONDS);
            if (worker != null && worker.isAlive()) {
                return worker;
            } else if (worker != null) {
                drop(worker);
            } else if (growing.tryLock()) {
                try {
                    if (vacancies.tryAcquire()) {
                        return start();
                    }
                } catch (WorkerException e) {
                    if (isEmpty()) {
                        throw e;
                    }
                    LOG.warn("Cannot start another worker: {}", e.getMessage());
                    wait = PAUSE_AFTER_A_FAILED_START;
                } finally {
                    growing.unlock();
                }
            }
        }
        throw WorkerException.busy("all " + method.word() + " workers are busy; try again, or raise max_workers");
    }

    /** Fills a vacancy that the caller has taken. */
    private Worker start() throws IOException {
        try {
            return Worker.start(conf, greeting, method);
        } catch (IOException | RuntimeException e) {
            vacancies.release();
            throw e;
        }
    }

    private boolean isEmpty() {
        return vacancies.availablePermits() == conf.maxWorkers();
    }

    private void giveBack(Worker worker) {
        idle.addFirst(worker);
        if (closed) {
            close();
        }
    }

    private void drop(Worker worker) {
        worker.kill();
        vacancies.release();
    }

    /** Replaces workers that died while they were idle. */
    void tend() throws IOException {
        for (Worker worker : idle) {
            if (!worker.isAlive() && idle.remove(worker)) {
                LOG.warn("A {} worker has died", method.word());
                drop(worker);
            }
        }
        if (isEmpty() && vacancies.tryAcquire()) {
            giveBack(start());
        }
    }

    /** A busy worker ends when it has answered. */
    void close() {
        closed = true;
        for (Worker worker = idle.poll(); worker != null; worker = idle.poll()) {
            worker.retire();
        }
    }
}
