package org.needletail.proxy.tempauth;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.needletail.common.Urls;
import org.needletail.common.conf.Section;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.transport.Handler;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** {@code tempauth}: logs users in, and attaches to every other request what its token allows. */
public final class TempAuth implements Handler {
    private final Handler next;
    private final String authPrefix;
    private final List<String> resellerPrefixes;
    private final Tokens tokens;
    private final Login login;

    public TempAuth(FilterContext context) {
        Section conf = context.conf();
        next = context.next();
        authPrefix = ("/" + conf.text("auth_prefix", "auth") + "/").replaceAll("/+", "/");
        if (authPrefix.equals("/")) {
            throw conf.problem("auth_prefix", "is empty; write a path such as /auth/");
        }
        resellerPrefixes = resellerPrefixes(conf);
        Map<String, User> users = User.readAll(conf, resellerPrefixes);
        tokens = new Tokens(
                resellerPrefixes.getFirst(),
                users,
                context.environment().cluster().conf().hasher(),
                context.environment().clock());
        login = new Login(conf, users, tokens);
        context.capabilities().announce("tempauth", Map.of());
    }

    private static List<String> resellerPrefixes(Section conf) {
        List<String> prefixes = conf.list("reseller_prefix", "AUTH").stream()
                .map(prefix -> prefix.equals("''") ? "" : prefix.endsWith("_") ? prefix : prefix + "_")
                .toList();
        return prefixes.isEmpty() ? List.of("") : prefixes;
    }

    @Override
    public Response handle(Request request) throws IOException {
        if (request.attribute(Authorizer.class).isPresent()) {
            // A filter in front has vouched for this request.
            return next.handle(request);
        }
        if (request.path().startsWith(authPrefix)) {
            return login.handle(request, request.path().substring(authPrefix.length()));
        }
        String token = request.headers().get("X-Auth-Token", request.headers().get("X-Storage-Token", ""));
        Optional<User> user = tokens.check(token);
        if (user.isEmpty() && !token.isEmpty() && token.startsWith(resellerPrefixes.getFirst())) {
            throw unauthorized(
                    ApiPath.parse(request.path()).map(ApiPath::account).orElse("unknown"));
        }
        return next.handle(
                request.with(Authorizer.class, new Access(user.map(User::groups).orElse(Set.of()), resellerPrefixes)));
    }

    static HttpError unauthorized(String realm) {
        return new HttpError(Response.of(401).header("Www-Authenticate", "Swift realm=\"" + Urls.quote(realm) + "\""));
    }
}
