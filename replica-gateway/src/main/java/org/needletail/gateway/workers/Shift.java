package org.needletail.gateway.workers;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.needletail.common.conf.ConfigException;
import org.needletail.gateway.pipe.Message;
import org.needletail.gateway.pipe.Method;

/** The workers of one version of the driver. They end when the last holder has closed this. */
public final class Shift implements AutoCloseable {
    private final Map<Method, Pool> pools = new ConcurrentHashMap<>();
    private final AtomicInteger holders = new AtomicInteger(1);

    private Shift() {}

    /** Starts one worker for each method that the driver has, or throws {@link ConfigException}. */
    static Shift start(DriverConf conf) throws InterruptedException {
        var greeting = new Greeting(conf);
        var shift = new Shift();
        try (ExecutorService starters = Executors.newVirtualThreadPerTaskExecutor()) {
            Worker reader = shift.hire(conf, greeting, Method.READ);
            if (!Method.required().stream().allMatch(reader::offers)) {
                throw new IOException("its \"methods\" must include read, write and delete");
            }
            List<Callable<Worker>> others = Arrays.stream(Method.values())
                    .filter(method -> method != Method.READ && reader.offers(method))
                    .<Callable<Worker>>map(method -> () -> shift.hire(conf, greeting, method))
                    .toList();
            for (Future<Worker> started : starters.invokeAll(others)) {
                started.get();
            }
            return shift;
        } catch (IOException | ExecutionException e) {
            shift.close();
            Throwable cause = e instanceof ExecutionException ? requireNonNull(e.getCause()) : e;
            throw new ConfigException("driver " + conf.name() + ": " + cause.getMessage(), e);
        } catch (InterruptedException e) {
            shift.close();
            throw e;
        }
    }

    private Worker hire(DriverConf conf, Greeting greeting, Method method) throws IOException {
        Worker worker = Worker.start(conf, greeting, method);
        pools.put(method, new Pool(conf, greeting, method, worker));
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
        for (Pool pool : pools.values()) {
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
            pools.values().forEach(Pool::close);
        }
    }
}
