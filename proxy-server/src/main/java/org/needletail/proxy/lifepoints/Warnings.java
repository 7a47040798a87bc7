package org.needletail.proxy.lifepoints;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What was wrong with a request's lifepoints, which are stored all the same. */
final class Warnings {
    private static final Logger LOG = LoggerFactory.getLogger(Warnings.class);
    private static final int MAX_SHOWN = 8;
    private static final int MAX_LENGTH = 240;

    private final Set<String> causes;

    Warnings(List<String> causes) {
        this.causes = new LinkedHashSet<>(causes);
    }

    void add(String cause) {
        causes.add(cause);
    }

    /** Tells the client and the log, if the write was made. */
    Response attach(Request request, Response response) {
        if (causes.isEmpty() || !response.isSuccess()) {
            return response;
        }
        String text = causes.stream()
                .limit(MAX_SHOWN)
                .map(cause ->
                        cause.substring(0, Math.min(cause.length(), MAX_LENGTH)).replaceAll("[^ -~]", "?"))
                .collect(Collectors.joining("; "));
        LOG.warn("{}: {}", request, text);
        return response.header("X-Lifepoint-Warning", text);
    }
}
