package org.needletail.gateway.workers;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.needletail.common.conf.ConfigException;
import org.needletail.gateway.pipe.Message;
import org.needletail.gateway.pipe.Method;
import org.needletail.node.tasks.TaskGroup;

/** The workers of one version of the driver. They end when the last holder has closed this. */
public final class WorkerGeneration implements AutoCloseable {
    private final Map<Method, WorkerPool> pools = new ConcurrentHashMap<>();
    private final AtomicInteger holders = new AtomicInteger(1);

    private WorkerGeneration() {}

    /** Starts one worker for each method that the driver has, or throws {@link ConfigException}. */
    static WorkerGeneration start(DriverConf conf) throws InterruptedException {
        var greeting = new WorkerSetup(conf);
        var shift = new WorkerGeneration();
        try (var starters = new TaskGroup(Method.values().length)) {
            Worker reader = shift.hire(conf, greeting, Method.READ);
            if (!Method.required().stream().allMatch(reader::offers)) {
                throw new IOException("its \"methods\" must include read, write and delete");
            }
            List<Future<Worker>> others = new ArrayList<>();
            for (Method method : Method.values()) {
                if (method != Method.READ && reader.offers(method)) {
                    others.add(starters.submit(() -> shift.hire(conf, greeting, method)));
                }
            }
            starters.finish();
            for (Future<Worker> started : others) {
                var _ = TaskGroup.resultOf(started);
            }
            return shift;
        } catch (IOException e) {
            shift.close();
            if (Thread.interrupted()) {
                throw new InterruptedException();
            }
            throw new ConfigException("driver " + conf.name() + ": " + e.getMessage(), e);
        }
    }

    private Worker hire(DriverConf conf, WorkerSetup greeting, Method method) throws IOException {
        Worker worker = Worker.start(conf, greeting, method);
        pools.put(method, new WorkerPool(conf, greeting, method, worker));
        return worker;
    }

    public boolean offers(Method method) {
        return pools.containsKey(method);
    }

    /** Gives the driver's answer, which may be an error, or throws {@link WorkerException}. */
    public Message call(Method method, Message request) throws IOException {
        return requireNonNull(pools.get(method)).call(request);
    }

    void tend() throws IOException {
        for (WorkerPool pool : pools.values()) {
            pool.tend();
        }
    }

    /** False if the workers have already ended. */
    boolean hold() {
        return holders.getAndUpdate(count -> count == 0 ? 0 : count + 1) > 0;
    }

    @Override
    public void close() {
        if (holders.decrementAndGet() == 0) {
            pools.values().forEach(WorkerPool::close);
        }
    }
}
