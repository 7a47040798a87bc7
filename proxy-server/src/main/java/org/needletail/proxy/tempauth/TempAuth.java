package org.needletail.proxy.tempauth;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.InetAddress;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.needletail.common.conf.Section;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.AuditNote;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.pipeline.KeyLimits;
import org.needletail.proxy.pipeline.SigningUser;
import org.needletail.proxy.users.StoredUser;
import org.needletail.proxy.users.UserDirectory;
import org.needletail.proxy.users.UserSource;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.slf4j.LoggerFactory;

/** {@code tempauth}: logs users in, and attaches to every other request what its tokens allow. */
public final class TempAuth implements Handler, UserSource {
    public static final String NAME = "tempauth";

    private final FilterContext context;
    private final String authPrefix;
    private final boolean allowOverrides;
    private final Resellers resellers;
    private final String tokenPrefix;
    private final Optional<UserDirectory> directory;
    private volatile Logins logins;

    /** All that follows from the conf's users. */
    private record Logins(UserLookup users, Tokens tokens, Authenticator authenticator, Login login) {}

    public TempAuth(FilterContext context) {
        this.context = context;
        Section conf = context.conf();
        authPrefix = ("/" + conf.text("auth_prefix", "auth") + "/").replaceAll("/+", "/");
        if (authPrefix.equals("/")) {
            throw conf.problem("auth_prefix", "is empty; write a path such as /auth/");
        }
        allowOverrides = conf.bool("allow_overrides", true);
        resellers = new Resellers(conf);
        tokenPrefix = resellers.prefixes().getFirst();
        directory = UserDirectory.of(context);
        logins = loginsIn(conf);
        context.capabilities().claimPath(authPrefix);
        context.capabilities().announce("tempauth", Map.of("account_acls", true));
    }

    private Logins loginsIn(Section conf) {
        InstantSource clock = context.environment().clock();
        var users = new UserLookup(User.readAll(conf, resellers.prefixes()), directory, resellers.prefixes(), clock);
        var tokens = new Tokens(
                conf, tokenPrefix, users, context.environment().cluster().conf().hasher(), clock);
        var authenticator = new Authenticator(users, balancers(conf), clock, Authenticator.SLEEP);
        return new Logins(users, tokens, authenticator, new Login(conf, authenticator, tokens));
    }

    @Override
    public void reload(Section conf) {
        logins = loginsIn(conf);
    }

    @Override
    public Optional<UserDirectory> directory() {
        return directory;
    }

    @Override
    public String accountPrefix() {
        return tokenPrefix;
    }

    @Override
    public List<StoredUser> usersInConf() {
        return logins.users.inConf().values().stream()
                .map(user -> new StoredUser(
                        user.id(),
                        user.groups().contains(User.ADMINS)
                                ? StoredUser.Role.ADMIN
                                : user.groups().contains(user.storageAccount())
                                        ? StoredUser.Role.OWNER
                                        : StoredUser.Role.MEMBER,
                        false,
                        List.of()))
                .toList();
    }

    @Override
    public String loginPath() {
        return authPrefix + "v1.0";
    }

    @Override
    public Optional<Set<String>> groupsFor(String token) {
        return logins.tokens.check(token).map(User::groups);
    }

    /** Those of the conf's users alone, while the others cannot be read. */
    @Override
    public List<String> accounts() {
        Set<String> names = new TreeSet<>();
        usersInConf().forEach(user -> names.add(user.account()));
        try {
            if (directory.isPresent()) {
                names.addAll(directory.get().read().roster().accounts());
            }
        } catch (IOException e) {
            LoggerFactory.getLogger(TempAuth.class).warn("The users cannot be read: {}", e.getMessage());
        }
        return names.stream().map(name -> tokenPrefix + name).toList();
    }

    @Override
    public Optional<SigningUser> signingUser(String accessKey) {
        return logins.users
                .byAccessKey(accessKey)
                .map(user -> new SigningUser(
                        user.id(),
                        accessKey,
                        user.storageAccount(),
                        HashedKey.isMeant(user.key()) ? null : user.key(),
                        user.limits()));
    }

    @Override
    public Optional<String> accountOf(String id) {
        return logins.users.accountOf(id);
    }

    @Override
    public boolean checkSignature(Request request, String accessKey, BooleanSupplier isRight)
            throws InterruptedIOException {
        return logins.authenticator.checkSignature(request, accessKey, isRight);
    }

    @Override
    public Authorizer rightsOf(@Nullable SigningUser signer, Request request) {
        return rules(
                signer == null
                        ? null
                        : logins.users.byAccessKey(signer.accessKey()).orElseThrow(() -> new HttpError(403)),
                Set.of(),
                request);
    }

    @Override
    public Response handle(Request request) throws IOException {
        if (request.attribute(Authorizer.class)
                .filter(given -> allowOverrides || given.isAuthenticated())
                .isPresent()) {
            // A filter in front has vouched for this request.
            return context.next().handle(request);
        }
        if (request.path().startsWith(authPrefix)) {
            return logins.login.handle(request, request.path().substring(authPrefix.length()));
        }
        return context.next().handle(request.with(Authorizer.class, rightsByToken(request)));
    }

    /** A service's token adds its groups to the user's, and counts for nothing alone. */
    @Override
    public Authorizer rightsByToken(Request request) {
        Headers headers = request.headers();
        String token = headers.get("X-Auth-Token", headers.get("X-Storage-Token", ""));
        if (token.isEmpty() || !token.startsWith(tokenPrefix)) {
            return rules(null, Set.of(), request);
        }
        Tokens tokens = logins.tokens;
        User user = tokens.check(token)
                .orElseThrow(() -> unauthorized(
                        ApiPath.parse(request.path()).map(ApiPath::account).orElse("unknown")));
        // A limited key would lose its limits as a service's.
        return rules(
                user,
                Optional.ofNullable(headers.get("X-Service-Token"))
                        .flatMap(tokens::check)
                        .filter(service -> service.limits().equals(KeyLimits.NONE))
                        .map(User::groups)
                        .orElse(Set.of()),
                request);
    }

    private Authorizer rules(@Nullable User user, Set<String> serviceGroups, Request request) {
        String referer = request.headers().get("Referer", "");
        if (user == null) {
            return new AccessRules(Set.of(), KeyLimits.NONE, referer, resellers, context.infoCache());
        }
        AuditNote.of(request).setSender(user.id(), user.accessKey());
        Set<String> groups = serviceGroups.isEmpty()
                ? user.groups()
                : Stream.concat(user.groups().stream(), serviceGroups.stream()).collect(Collectors.toSet());
        return new AccessRules(groups, user.limits(), referer, resellers, context.infoCache());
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

    @Override
    public Optional<SigningUser> holderOf(String token) {
        return logins.tokens.check(token).flatMap(user -> signingUser(user.accessKey()));
    }
}
