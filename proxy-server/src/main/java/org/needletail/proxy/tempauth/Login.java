package org.needletail.proxy.tempauth;

import java.io.InterruptedIOException;
import java.time.Duration;
import org.needletail.common.conf.Section;
import org.needletail.proxy.pipeline.Origin;
import org.needletail.transport.Headers;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Trades a user's name and key for a token: {@code GET /auth/v1.0}. */
final class Login {
    private final Authenticator authenticator;
    private final Tokens tokens;
    private final Duration tokenLife;
    private final String urlScheme;

    Login(Section conf, Authenticator authenticator, Tokens tokens) {
        this.authenticator = authenticator;
        this.tokens = tokens;
        tokenLife = Duration.ofSeconds(conf.integer("token_life", 86_400, 1, Integer.MAX_VALUE));
        urlScheme = conf.text("storage_url_scheme", "default");
    }

    /** {@code route} is the path after the auth prefix. */
    Response handle(Request request, String route) throws InterruptedIOException {
        if (!request.is("GET")) {
            return Response.of(405);
        }
        Headers headers = request.headers();
        String id = headers.get("X-Auth-User", headers.get("X-Storage-User", ""));
        String[] steps = route.split("/", -1);
        if (steps.length == 3 && steps[0].equals("v1") && steps[2].equals("auth")) {
            id = headers.has("X-Storage-User") ? steps[1] + ":" + headers.get("X-Storage-User") : id;
        } else if (!steps[0].equals("v1.0") && !steps[0].equals("auth")) {
            return Response.text(400, "Unknown auth route; use v1.0.");
        }
        String key = headers.get("X-Auth-Key", headers.get("X-Storage-Pass", ""));
        User user = authenticator.authenticate(request, id, key).orElse(null);
        if (user == null) {
            throw TempAuth.unauthorized(id.contains(":") ? id.substring(0, id.indexOf(':')) : "unknown");
        }
        String token = tokens.issue(user, tokenLife);
        String url = user.storageUrl().replace("$HOST", Origin.of(request));
        return Response.of(200)
                .header("X-Auth-Token", token)
                .header("X-Storage-Token", token)
                .header("X-Auth-Token-Expires", Long.toString(tokenLife.toSeconds()))
                .header(
                        "X-Storage-Url",
                        urlScheme.equals("default") ? url : urlScheme + url.substring(url.indexOf(':')));
    }
}
