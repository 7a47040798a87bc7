package org.needletail.cli.bench;

import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import java.util.function.LongPredicate;
import org.needletail.common.conf.ConfigException;

/** Writes objects of one size to a new container, reads each back, and deletes them. */
final class BenchRun {
    /** A listing may lag behind the deletes. */
    private static final int TRIES_AT_CONTAINER = 10;

    private final String container = "bench-" + UUID.randomUUID();
    private final String leftover = "the container " + container + " is left for you to delete";
    private final BenchAccount account;
    private final long length;
    private final int clients;
    private final Duration time;
    private final AtomicLong begun = new AtomicLong();
    private volatile boolean foundWrongBytes;

    BenchRun(BenchAccount account, long length, int clients, Duration time) {
        this.account = account.forObjectsOf(length);
        this.length = length;
        this.clients = clients;
        this.time = time;
    }

    /** Hands over each method's result as it comes. With no policy named, the cluster chooses. */
    void run(String policy, BiConsumer<String, LoadGenerator.Result> results) {
        create(policy);
        var onSignal = new Thread(() -> System.err.println("needletail: stopped; " + leftover));
        Runtime.getRuntime().addShutdownHook(onSignal);
        try {
            measure(results);
            if (account.retries().sum() > 0) {
                System.err.println("needletail: the times include a second's wait for each 503, of which there were "
                        + account.retries().sum());
            }
            if (!removeContainer()) {
                System.err.println("needletail: " + leftover + ", once its listing has emptied");
            }
        } catch (ConfigException e) {
            // Wrong bytes are evidence.
            throw foundWrongBytes || !tidy() ? new ConfigException(e.getMessage() + "; " + leftover) : e;
        } finally {
            Runtime.getRuntime().removeShutdownHook(onSignal);
        }
    }

    private void create(String policy) {
        HttpRequest.Builder create = account.at(container).PUT(HttpRequest.BodyPublishers.noBody());
        try {
            account.call(policy.isEmpty() ? create : create.header("X-Storage-Policy", policy));
        } catch (ConfigException e) {
            throw new ConfigException(e.getMessage() + "; check --policy, and that the user may create containers");
        }
    }

    private void measure(BiConsumer<String, LoadGenerator.Result> results) {
        results.accept("PUT", LoadGenerator.run(clients, forAWhile(), this::write));
        long count = begun.get();
        LongPredicate each = number -> number < count;
        results.accept("GET", LoadGenerator.run(clients, each.or(forAWhile()), number -> read(number % count)));
        results.accept(
                "DELETE",
                LoadGenerator.run(
                        clients,
                        each,
                        number -> account.call(account.at(pathOf(number)).DELETE())));
    }

    private LongPredicate forAWhile() {
        long end = System.nanoTime() + time.toNanos();
        return number -> number == 0 || end - System.nanoTime() > 0;
    }

    private void write(long number) {
        begun.accumulateAndGet(number + 1, Math::max);
        account.call(account.at(pathOf(number)).PUT(new Payload(number, length).publisher()));
    }

    private void read(long number) {
        var expected = new Payload(number, length);
        account.call(
                account.at(pathOf(number)),
                HttpResponse.BodyHandlers.ofByteArrayConsumer(bytes -> bytes.ifPresent(expected::check)));
        if (!expected.cameBackWhole()) {
            foundWrongBytes = true;
            throw new ConfigException("object " + number + " came back with other bytes than were stored");
        }
    }

    /** After a failure. Tells whether everything is gone. */
    private boolean tidy() {
        try {
            var _ = LoadGenerator.run(clients, number -> number < begun.get(), number -> {
                if (!account.remove(pathOf(number))) {
                    throw new ConfigException("object " + number + " cannot be deleted");
                }
            });
            return removeContainer();
        } catch (ConfigException again) {
            return false;
        }
    }

    private boolean removeContainer() {
        for (int tries = 1; !account.remove(container); tries++) {
            if (tries == TRIES_AT_CONTAINER) {
                return false;
            }
            BenchAccount.pause();
        }
        return true;
    }

    private String pathOf(long number) {
        return container + "/" + number;
    }
}
