package org.needletail.it.faults.real;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import org.awaitility.Awaitility;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.Reply;

/** Eight clients add 1 to an object by compare-and-swap, until so many increments have been acknowledged. */
final class Counter implements AutoCloseable {
    private static final int CLIENTS = 8;

    private final ExecutorService clients = Executors.newVirtualThreadPerTaskExecutor();
    private final List<Future<?>> results = new CopyOnWriteArrayList<>();
    private final Queue<Integer> acknowledged = new ConcurrentLinkedQueue<>();
    private final AtomicInteger unknown = new AtomicInteger();
    private final Client first;
    private final String name;
    private final int goal;

    Counter(List<Client> proxies, String name, int goal) {
        this.name = name;
        this.goal = goal;
        first = proxies.getFirst();
        first.put(name, Data.bytes("0")).expect(201);
        for (int client = 0; client < CLIENTS; client++) {
            Client proxy = proxies.get(client % proxies.size());
            results.add(clients.submit(() -> {
                while (!isDone()) {
                    increment(proxy);
                    // Rivals that never pause would mostly make each other fail.
                    Thread.sleep(ThreadLocalRandom.current().nextInt(200));
                }
                return true;
            }));
        }
    }

    private void increment(Client proxy) {
        Reply count = proxy.get(name);
        assertThat(count.status()).isIn(200, 503);
        if (count.status() == 200) {
            int next = Integer.parseInt(count.text()) + 1;
            int status = proxy.put(name, Data.bytes(Integer.toString(next)), "If-Match", count.header("Etag"))
                    .status();
            assertThat(status).isIn(201, 409, 412, 503);
            var _ = status == 201 && acknowledged.add(next);
            unknown.addAndGet(status == 503 ? 1 : 0);
        }
    }

    boolean isDone() {
        return acknowledged.size() >= goal
                || results.stream().anyMatch(result -> result.state() == Future.State.FAILED);
    }

    /** Waits for so many more increments, or for the end. */
    void await(int increments) {
        int target = acknowledged.size() + increments;
        Awaitility.await().atMost(Duration.ofMinutes(5)).until(() -> isDone() || acknowledged.size() >= target);
    }

    /** Each increment has made a value of its own, and the count has all of them and only such others as may have been made. */
    @Override
    public void close() throws InterruptedException, ExecutionException {
        clients.close();
        for (Future<?> result : results) {
            result.get();
        }
        int count = Integer.parseInt(first.get(name).expect(200).text());
        assertThat(acknowledged).doesNotHaveDuplicates().allMatch(value -> value <= count);
        assertThat(count).isBetween(acknowledged.size(), acknowledged.size() + unknown.get());
        System.out.printf(
                "%s is %d, after %d acknowledged increments and %d of unknown outcome%n",
                name, count, acknowledged.size(), unknown.get());
    }
}
