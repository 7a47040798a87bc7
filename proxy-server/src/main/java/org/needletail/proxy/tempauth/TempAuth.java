package org.needletail.proxy.tempauth;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.InetAddress;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.layer.InfoCache;
import org.needletail.common.Urls;
import org.needletail.common.conf.Section;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authentication;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.pipeline.SigningUser;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** {@code tempauth}: logs users in, and attaches to every other request what its tokens allow. */
public final class TempAuth implements Handler, Authentication {
    public static final String NAME = "tempauth";

    private final Handler next;
    private final InfoCache infoCache;
    private final String authPrefix;
    private final boolean allowOverrides;
    private final Resellers resellers;
    private final String tokenPrefix;
    private final Tokens tokens;
    private final Login login;
    private final Map<String, User> users;
    private final Authenticator authenticator;
    private final List<String> accounts;

    public TempAuth(FilterContext context) {
        Section conf = context.conf();
        next = context.next();
        infoCache = context.infoCache();
        authPrefix = ("/" + conf.text("auth_prefix", "auth") + "/").replaceAll("/+", "/");
        if (authPrefix.equals("/")) {
            throw conf.problem("auth_prefix", "is empty; write a path such as /auth/");
        }
        allowOverrides = conf.bool("allow_overrides", true);
        resellers = new Resellers(conf);
        tokenPrefix = resellers.prefixes().getFirst();
        users = User.readAll(conf, resellers.prefixes());
        tokens = new Tokens(
                conf,
                tokenPrefix,
                users,
                context.environment().cluster().conf().hasher(),
                context.environment().clock());
        authenticator =
                new Authenticator(users, balancers(conf), context.environment().clock(), Authenticator.SLEEP);
        login = new Login(conf, authenticator, tokens);
        context.capabilities().claimPath(authPrefix);
        accounts = users.keySet().stream()
                .map(id -> tokenPrefix + id.substring(0, id.indexOf(':')))
                .distinct()
                .sorted()
                .toList();
        context.capabilities().announce("tempauth", Map.of("account_acls", true));
    }

    @Override
    public String loginPath() {
        return authPrefix + "v1.0";
    }

    /** Empty unless the token is valid. */
    @Override
    public Optional<Set<String>> groupsFor(String token) {
        return tokens.check(token).map(User::groups);
    }

    /** The accounts that have a user here. */
    @Override
    public List<String> accounts() {
        return accounts;
    }

    @Override
    public Optional<SigningUser> signingUser(String accessKey) {
        return Optional.ofNullable(users.get(accessKey))
                .map(user -> new SigningUser(
                        user.id(),
                        Urls.unquote(
                                user.storageUrl().substring(user.storageUrl().lastIndexOf('/') + 1)),
                        HashedKey.isMeant(user.key()) ? null : user.key()));
    }

    @Override
    public boolean checkSignature(Request request, String accessKey, BooleanSupplier isRight)
            throws InterruptedIOException {
        return authenticator.checkSignature(request, accessKey, isRight);
    }

    @Override
    public Authorizer rightsOf(@Nullable SigningUser user, Request request) {
        return new AccessRules(
                user == null ? Set.of() : requireNonNull(users.get(user.id())).groups(),
                request.headers().get("Referer", ""),
                resellers,
                infoCache);
    }

    @Override
    public Response handle(Request request) throws IOException {
        if (request.attribute(Authorizer.class)
                .filter(given -> allowOverrides || given.isAuthenticated())
                .isPresent()) {
            // A filter in front has vouched for this request.
            return next.handle(request);
        }
        if (request.path().startsWith(authPrefix)) {
            return login.handle(request, request.path().substring(authPrefix.length()));
        }
        return next.handle(request.with(
                Authorizer.class,
                new AccessRules(groupsOf(request), request.headers().get("Referer", ""), resellers, infoCache)));
    }

    /** A service's token adds its groups to the user's, and counts for nothing alone. */
    private Set<String> groupsOf(Request request) {
        Headers headers = request.headers();
        String token = headers.get("X-Auth-Token", headers.get("X-Storage-Token", ""));
        if (token.isEmpty() || !token.startsWith(tokenPrefix)) {
            return Set.of();
        }
        User user = tokens.check(token)
                .orElseThrow(() -> unauthorized(
                        ApiPath.parse(request.path()).map(ApiPath::account).orElse("unknown")));
        return Optional.ofNullable(headers.get("X-Service-Token"))
                .flatMap(tokens::check)
                .map(service -> Stream.concat(user.groups().stream(), service.groups().stream())
                        .collect(Collectors.toSet()))
                .orElse(user.groups());
    }

    static HttpError unauthorized(String realm) {
        return Authorizer.unauthorized(realm, Response.of(401));
    }

    /** Spelled as a connection's address is. */
    private static List<String> balancers(Section conf) {
        try {
            return conf.list("trusted_proxies", "").stream()
                    .map(address -> InetAddress.ofLiteral(address).getHostAddress())
                    .toList();
        } catch (IllegalArgumentException e) {
            throw conf.problem("trusted_proxies", "must be IP addresses, separated by commas");
        }
    }
}
