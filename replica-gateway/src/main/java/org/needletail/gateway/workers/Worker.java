package org.needletail.gateway.workers;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.needletail.gateway.drivers.DriverProgram;
import org.needletail.gateway.pipe.Message;
import org.needletail.gateway.pipe.Method;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One process, which answers one request at a time. After a {@link WorkerException} it is gone. */
final class Worker {
    private static final Logger LOG = LoggerFactory.getLogger(Worker.class);
    private static final int MAX_ANSWER = 128 << 20;
    private static final int MAX_LOG_LINE = 64 << 10;
    private static final Duration LEAST_TIME_TO_START = Duration.ofSeconds(30);

    private final String title;
    private final Process process;
    private final WorkerSetup greeting;
    private final Duration timeout;
    private final Set<String> methods = new HashSet<>();

    /** A pipe blocks its thread for good, so each has a platform thread that a caller can give up on. */
    private final ExecutorService pipe;

    private Worker(String title, Process process, WorkerSetup greeting, Duration timeout) {
        this.title = title;
        this.process = process;
        this.greeting = greeting;
        this.timeout = timeout;
        pipe = Executors.newSingleThreadExecutor(
                Thread.ofPlatform().daemon().name(title).factory());
    }

    static Worker start(DriverConf conf, WorkerSetup greeting, Method method) throws IOException {
        var builder = new ProcessBuilder(Stream.concat(conf.command().stream(), Stream.of(method.word()))
                        .toList())
                .directory(conf.folder().toFile());
        // File names are UTF-8, whatever the gateway was started under.
        builder.environment().put("LC_ALL", "C.UTF-8");
        if (DriverProgram.NAMES.contains(conf.name())) {
            // These could choose a second garbage collector, or a port that the gateway has.
            builder.environment().keySet().removeAll(Set.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS"));
        }
        String title = "the " + method.word() + " worker";
        Worker worker;
        try {
            worker = new Worker(title, builder.start(), greeting, conf.timeout());
        } catch (IOException e) {
            throw WorkerException.crashed(title + " cannot be started: " + e.getMessage());
        }
        Thread.ofPlatform().daemon().start(worker::relayLog);
        Message ready =
                worker.exchange(greeting.message(), Collections.max(List.of(conf.timeout(), LEAST_TIME_TO_START)));
        if (!ready.is(Message.OK)) {
            worker.kill();
            throw WorkerException.crashed(title + " does not start: " + ready.text("message"));
        }
        ready.fields().path("methods").forEach(name -> worker.methods.add(name.asText()));
        return worker;
    }

    /** Whether the driver has this method, whichever this worker runs. */
    boolean offers(Method method) {
        return methods.contains(method.word());
    }

    boolean isAlive() {
        return process.isAlive();
    }

    Message call(Message request) throws IOException {
        return exchange(request, timeout);
    }

    private Message exchange(Message request, Duration limit) throws IOException {
        Future<Message> answer = pipe.submit(() -> {
            request.write(process.getOutputStream());
            return checked(Message.read(process.getInputStream(), MAX_ANSWER));
        });
        try {
            return answer.get(limit.toMillis(), TimeUnit.MILLISECONDS);
        } catch (TimeoutException e) {
            kill();
            throw WorkerException.hung(title + " gave no answer within " + limit.toSeconds() + " s, and was killed");
        } catch (ExecutionException e) {
            kill();
            throw WorkerException.crashed(
                    title + " crashed: " + requireNonNull(e.getCause()).getMessage());
        } catch (InterruptedException e) {
            kill();
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        }
    }

    private Message checked(@Nullable Message answer) throws IOException {
        if (answer == null) {
            throw new EOFException("it ended without an answer");
        }
        if (answer.is(Message.ERROR)) {
            String message = greeting.withoutSecrets(answer.text("message"));
            return new Message(Message.newFields().put("status", Message.ERROR).put("message", message), new byte[0]);
        }
        if (!answer.is(Message.OK) && !answer.is(Message.MISSING)) {
            throw new IOException("its answer's status is not ok, missing or error");
        }
        return answer;
    }

    private void relayLog() {
        try (InputStream errors = process.getErrorStream()) {
            var line = new ByteArrayOutputStream();
            for (int next = 0; next >= 0; ) {
                next = errors.read();
                if (next >= 0 && next != '\n') {
                    if (line.size() < MAX_LOG_LINE) {
                        line.write(next);
                    }
                } else if (line.size() > 0) {
                    // A line that was cut could end in half a secret.
                    String text = line.size() < MAX_LOG_LINE ? line.toString(UTF_8) : "(a line too long to log)";
                    LOG.warn("From {}: {}", title, greeting.withoutSecrets(text));
                    line.reset();
                }
            }
        } catch (IOException closed) {
            // The worker is gone.
        }
    }

    /** Ends an idle worker's input, and kills it if that does not end it. */
    void retire() {
        pipe.shutdown();
        try {
            process.getOutputStream().close();
            if (process.waitFor(2, TimeUnit.SECONDS)) {
                return;
            }
        } catch (IOException e) {
            LOG.debug("{} has closed its input", title);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        kill();
    }

    /** By its handle, which leaves the pipes open: the worker's last words are still to be logged. */
    void kill() {
        List<ProcessHandle> children = process.descendants().toList();
        process.toHandle().destroyForcibly();
        children.forEach(ProcessHandle::destroyForcibly);
        pipe.shutdown();
    }
}
