package org.needletail.proxy.slo;

import java.io.InterruptedIOException;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.needletail.node.tasks.Fanout;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Sends requests without bodies, a few at a time, and gives the heads of their answers as they come. */
final class SubrequestBatch<T> implements AutoCloseable {
    private final Fanout<Answer<T>> running = new Fanout<>(_ -> {});
    private final Handler next;
    private final Iterator<T> waiting;
    private final Function<T, Request> requestFor;
    private final int concurrency;

    record Answer<T>(T subject, int status, Headers headers) {}

    SubrequestBatch(Handler next, List<T> subjects, Function<T, Request> requestFor, int concurrency) {
        this.next = next;
        this.waiting = subjects.iterator();
        this.requestFor = requestFor;
        this.concurrency = concurrency;
    }

    /** Null after the last. */
    @Nullable
    Answer<T> next() throws InterruptedIOException {
        while (waiting.hasNext() && running.pending() < concurrency) {
            T subject = waiting.next();
            Request request = requestFor.apply(subject);
            running.start(() -> {
                try (Response response = next.respond(request)) {
                    return new Answer<>(subject, response.status(), response.headers());
                }
            });
        }
        return running.next();
    }

    @Override
    public void close() {
        running.close();
    }
}
