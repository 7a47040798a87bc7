package org.needletail.proxy.admin;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.needletail.common.Json;
import org.needletail.common.Text;
import org.needletail.common.TimestampSource;
import org.needletail.common.Urls;
import org.needletail.node.daemon.Daemon;
import org.needletail.proxy.pipeline.AuditNote;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.Failures;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.users.Roster;
import org.needletail.proxy.users.StoredKey;
import org.needletail.proxy.users.UserSource;
import org.needletail.transport.Handler;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Serves {@code /_admin/} to administrators, and passes on the rest. */
public final class AdminApi implements Handler {
    /** No bucket can have this name. */
    public static final String ROOT = "/_admin/";

    private static final String KEYS = ROOT + "keys/";

    private final UserSource auth;
    private final Handler next;
    private final InstantSource clock;
    private final UserRoutes users;
    private final AccountRoutes accounts;
    private final Map<String, Report> reports = new ConcurrentHashMap<>();

    /** {@code next} is the filter {@code auth}. */
    public AdminApi(FilterContext context, UserSource auth, Handler next) {
        this.next = next;
        clock = context.environment().clock();
        this.auth = auth;
        accounts = new AccountRoutes(context, auth, new TimestampSource(clock));
        users = new UserRoutes(auth, accounts, clock);
        context.capabilities().claimPath(ROOT);
    }

    /** Something to GET. */
    public interface Report {
        JsonNode make() throws IOException;
    }

    /** The status and the body of a response. */
    public record Answer(int status, String text) {}

    public void addReport(String name, Report report) {
        reports.put(name, report);
    }

    public List<AccountUsage> usage() throws IOException {
        return accounts.usage();
    }

    @Override
    public Response handle(Request request) throws IOException {
        if (!request.path().startsWith(ROOT)) {
            return next.handle(request);
        }
        // People paste the secret by mistake.
        if (request.path().startsWith(KEYS)
                && !StoredKey.isGenerated(request.path().substring(KEYS.length()))) {
            AuditNote.of(request).replacePath(KEYS + "-");
        }
        if (request.path().equals(ROOT + "login")) {
            return next.handle(request.withPath(auth.loginPath()));
        }
        Authorizer sender = auth.rightsByToken(request);
        if (!sender.isReseller()) {
            throw sender.isAnonymous()
                    ? new HttpError(401, "Log in at " + ROOT + "login, and send the X-Auth-Token.")
                    : new HttpError(403, "This takes an administrator's key, without limits.");
        }
        return serve(request);
    }

    /** For a command in this process, which has the proxy's conf and so needs no key. */
    public Answer call(String method, String path, byte[] json) throws IOException {
        AuditNote note = AuditNote.unread();
        Request request = Request.of(method, ROOT + path).withBody(json).with(AuditNote.class, note);
        try (Response answer = Failures.answering(this::serve).respond(request)) {
            if (answer.isSuccess() && !note.event().isEmpty()) {
                record(request, note);
            }
            return new Answer(answer.status(), Text.decode(answer.body().readAll(Integer.MAX_VALUE)));
        }
    }

    /** The change is made, so a failure here must not hide its answer. */
    private void record(Request request, AuditNote note) {
        var change = new Roster.DirectChange(
                clock.millis(),
                "conf " + request + " login=" + Urls.quote(System.getProperty("user.name")) + " event=" + note.event());
        auth.directory()
                .ifPresent(directory ->
                        Daemon.attempt("audit", request, () -> directory.change(roster -> roster.noting(change))));
    }

    /** For a request whose sender is known to be an administrator. */
    private Response serve(Request request) throws IOException {
        String[] steps = request.path().substring(ROOT.length()).split("/", -1);
        String name = steps.length > 1 ? steps[1] : "";
        if (steps.length > 1) {
            steps[1] = "*";
        }
        String route = String.join("/", steps);
        return switch (request.method() + " " + route) {
            case "GET users" -> users.list();
            case "PUT users/*" -> users.add(request, name);
            case "POST users/*" -> users.update(request, name);
            case "DELETE users/*" -> users.remove(request, name);
            case "POST users/*/keys" -> users.addKey(request, name);
            case "DELETE keys/*" -> users.revoke(request, name);
            case "GET accounts" -> accounts.list();
            case "POST accounts/*" -> accounts.setQuota(request, name);
            case "DELETE accounts/*" -> accounts.remove(request, name);
            default ->
                json(
                        200,
                        Optional.ofNullable(request.is("GET") ? reports.get(route) : null)
                                .orElseThrow(() -> new HttpError(404, "The admin API has no such call."))
                                .make());
        };
    }

    static Response json(int status, JsonNode document) {
        return Response.of(status, Response.JSON, Json.write(document)).header("Cache-Control", "no-store");
    }
}
