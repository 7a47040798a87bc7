package org.needletail.console;

import java.io.IOException;
import java.security.MessageDigest;
import java.util.Optional;
import org.needletail.common.Text;
import org.needletail.monitor.metrics.Scrape;
import org.needletail.monitor.metrics.Traffic;
import org.needletail.monitor.status.ClusterStatus;
import org.needletail.monitor.status.StatusCache;
import org.needletail.monitor.status.StatusMetrics;
import org.needletail.proxy.admin.AccountUsage;
import org.needletail.proxy.admin.AdminApi;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/**
 * The proxy's traffic and the cluster's status, for Prometheus.
 *
 * @param token empty if none is set, which will do only for a console that is {@code local}, on loopback
 */
record ConsoleMetrics(String token, boolean local, Traffic traffic, StatusCache status, Optional<AdminApi> admin) {
    static final String TOKEN = "metrics_token";

    Response answer(Request request) throws IOException {
        if (token.isEmpty() && !local) {
            return Response.text(403, "Other hosts can reach this console, so set " + TOKEN + " in [console].");
        }
        // A page in a local browser could point its own name at loopback.
        if (token.isEmpty()
                && !request.headers().get(Http.HOST, "").matches("(localhost|[\\d.]+|\\[[\\p{XDigit}:]+])(:\\d+)?")) {
            return Response.text(403, "Ask by address or as localhost, or set " + TOKEN + " in [console].");
        }
        String shown = request.headers().get("Authorization", "").replaceFirst("(?i)^Bearer +", "");
        if (!token.isEmpty() && !MessageDigest.isEqual(Text.encode(shown), Text.encode(token))) {
            return Response.text(401, "Send the " + TOKEN + " as a bearer token.")
                    .header("Www-Authenticate", "Bearer");
        }
        ClusterStatus cluster = status.get().status();
        return Scrape.answer(scrape -> {
            traffic.addTo(scrape);
            new StatusMetrics(scrape).add(cluster);
            admin.ifPresent(api -> addUsage(api, scrape));
        });
    }

    private static void addUsage(AdminApi admin, Scrape scrape) {
        try {
            for (AccountUsage each : admin.usage()) {
                scrape.gauge(
                        "account_used_bytes",
                        "What an account holds",
                        (double) each.bytes(),
                        "account",
                        each.account());
                scrape.gauge(
                        "account_objects",
                        "How many objects an account holds",
                        (double) each.objects(),
                        "account",
                        each.account());
                Optional.ofNullable(each.quotaBytes())
                        .ifPresent(quota -> scrape.gauge(
                                "account_quota_bytes",
                                "What an account may hold",
                                quota.doubleValue(),
                                "account",
                                each.account()));
            }
        } catch (IOException unknown) {
            // What is unknown has no series.
        }
    }
}
