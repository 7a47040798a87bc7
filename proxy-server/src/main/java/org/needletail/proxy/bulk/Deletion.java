package org.needletail.proxy.bulk;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import org.needletail.node.tasks.Fanout;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.progress.BulkException;
import org.needletail.proxy.progress.BulkJob;
import org.needletail.proxy.progress.BulkReport;

/** Deletes objects, a few at a time, and then containers, which by then may be empty. */
final class Deletion implements BulkJob {
    static final String DELETED = "Number Deleted";
    static final String NOT_FOUND = "Number Not Found";

    private static final double RETRY_BACKOFF = 1.5;

    private final BulkSubrequests caller;
    private final ApiPath account;
    private final BulkLimits limits;
    private final BulkReport report;
    private final Fanout<Result> running = new Fanout<>(_ -> {});
    private final Deque<String> objects = new ArrayDeque<>();
    private final Deque<String> containers = new ArrayDeque<>();
    private Deque<String> waiting = objects;

    private record Result(String name, int status) {}

    Deletion(BulkSubrequests caller, ApiPath account, List<String> names, BulkLimits limits, BulkReport report) {
        this.caller = caller;
        this.account = account;
        this.limits = limits;
        this.report = report;
        names.forEach(name -> (resolve(name).filter(ApiPath::isObject).isPresent() ? objects : containers).add(name));
    }

    @Override
    public boolean step() throws IOException {
        if (objects.isEmpty() && running.pending() == 0) {
            waiting = containers;
        }
        boolean givingUp = report.failures() >= limits.maxFailedDeletes();
        while (!givingUp && !waiting.isEmpty() && running.pending() < limits.deleteConcurrency()) {
            String name = waiting.remove();
            running.start(() -> new Result(name, delete(name)));
        }
        Result result = running.next();
        if (result != null) {
            record(result);
        } else if (givingUp) {
            throw new BulkException(400, "Max delete failures exceeded");
        } else if (report.isEmpty()) {
            throw new BulkException(400, "Invalid bulk delete.");
        }
        return result != null;
    }

    private Optional<ApiPath> resolve(String name) {
        return BulkSubrequests.resolve(account, BulkSubrequests.withoutLeadingSlashes(name));
    }

    private int delete(String name) {
        return BulkSubrequests.isValidName(name)
                ? resolve(name).map(this::delete).orElse(400)
                : 412;
    }

    /** A container's listing may not have heard yet that its last object is gone. */
    private int delete(ApiPath path) {
        int status = caller.send("DELETE", path);
        try {
            for (int retry = 1; status == 409 && retry <= limits.deleteRetries(); retry++) {
                Thread.sleep((long) (1000 * Math.pow(RETRY_BACKOFF, retry)));
                status = caller.send("DELETE", path);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        return status;
    }

    private void record(Result result) {
        if (result.status / 100 == 2 || result.status == 404) {
            report.count(result.status == 404 ? NOT_FOUND : DELETED);
        } else {
            report.fail(result.name, result.status);
        }
    }

    @Override
    public void close() {
        running.close();
    }
}
