package org.needletail.proxy.admin;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.time.InstantSource;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.needletail.cluster.layer.StoreException;
import org.needletail.common.Text;
import org.needletail.common.Urls;
import org.needletail.proxy.pipeline.AuditNote;
import org.needletail.proxy.pipeline.KeyLimits;
import org.needletail.proxy.users.Roster;
import org.needletail.proxy.users.StoredKey;
import org.needletail.proxy.users.StoredUser;
import org.needletail.proxy.users.UserDirectory;
import org.needletail.proxy.users.UserSource;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.slf4j.LoggerFactory;

/** Users and their keys. */
record UserRoutes(UserSource auth, AccountRoutes accounts, InstantSource clock) {
    private static final String ID = "[A-Za-z0-9][\\w.@-]{0,63}:[A-Za-z0-9][\\w.@-]{0,63}";
    private static final List<String> KEY_FIELDS =
            List.of("access_key", "secret_key", "expires", "read_only", "buckets");

    static UserDirectory directoryOf(UserSource auth) {
        return auth.directory()
                .orElseThrow(() -> new HttpError(
                        501,
                        "To keep users in the cluster, give every proxy the same " + UserDirectory.SEALING_KEY
                                + " in [filter:tempauth]."));
    }

    Response list() throws IOException {
        ArrayNode list = JsonNodeFactory.instance.arrayNode();
        auth.usersInConf().stream()
                .sorted(Comparator.comparing(StoredUser::id))
                .forEach(user -> describe(user, "conf", list.addObject()));
        if (auth.directory().isPresent()) {
            directoryOf(auth)
                    .read()
                    .roster()
                    .users()
                    .values()
                    .forEach(user -> describe(user, "cluster", list.addObject()));
        }
        return AdminApi.json(200, list);
    }

    private static void describe(StoredUser user, String source, ObjectNode into) {
        ArrayNode keys = into.put("user", user.id())
                .put("role", Text.lowerAscii(user.role().name()))
                .put("disabled", user.disabled())
                .put("source", source)
                .putArray("keys");
        user.keys().forEach(key -> describe(key, keys.addObject()));
    }

    private static ObjectNode describe(StoredKey key, ObjectNode into) {
        into.put("access_key", key.accessKey())
                .put("created", key.created())
                .put("expires", key.expires())
                .put("read_only", key.limits().readOnly());
        key.limits().buckets().forEach(into.putArray("buckets")::add);
        return into;
    }

    Response add(Request request, String id) throws IOException {
        if (!id.matches(ID)) {
            throw new HttpError(
                    400,
                    "A user is ACCOUNT:NAME, each of up to 64 letters, digits and ._@- that start with a letter or a digit.");
        }
        if (!auth.accountPrefix().isEmpty() && id.startsWith(auth.accountPrefix())) {
            throw new HttpError(400, "Name the account without " + auth.accountPrefix() + ".");
        }
        var sent = AdminRequest.of(
                request, Stream.concat(Stream.of("role"), KEY_FIELDS.stream()).toArray(String[]::new));
        var role = StoredUser.Role.valueOf(sent.text("role", "member|owner|admin", "member, owner or admin")
                .orElse("owner")
                .toUpperCase(Locale.ROOT));
        StoredKey key = keyFrom(sent);
        var user = new StoredUser(id, role, false, List.of(key));
        AuditNote.of(request).setEvent("user-add:role=" + Text.lowerAscii(role.name()) + ",key=" + key.accessKey());
        accounts.requireUsable(user.account());
        directoryOf(auth).change(roster -> {
            if (roster.users().containsKey(id) || isInConf(id)) {
                throw new HttpError(409, "The user " + id + " exists.");
            }
            return withNew(key, user, roster);
        });
        try {
            accounts.create(user.account());
        } catch (StoreException e) {
            // The secret can be shown only now.
            LoggerFactory.getLogger(UserRoutes.class)
                    .warn("The account {} will be made by its first write: {}", user.account(), e.getMessage());
        }
        return created(id, key);
    }

    Response addKey(Request request, String id) throws IOException {
        StoredKey key = keyFrom(AdminRequest.of(request, KEY_FIELDS.toArray(String[]::new)));
        AuditNote.of(request).setEvent("key-create:key=" + key.accessKey());
        directoryOf(auth).change(roster -> {
            StoredUser user = find(roster, id);
            return withNew(
                    key,
                    user.withKeys(
                            Stream.concat(user.keys().stream(), Stream.of(key)).toList()),
                    roster);
        });
        return created(id, key);
    }

    private StoredKey keyFrom(AdminRequest sent) {
        long now = clock.instant().getEpochSecond();
        Optional<Long> expires = sent.count("expires");
        if (expires.filter(time -> time <= now).isPresent()) {
            throw new HttpError(400, "That expiry has passed.");
        }
        return new StoredKey(
                sent.text("access_key", StoredKey.ACCESS_KEY_FORM, "3 to 128 letters, digits and ._-")
                        .orElseGet(StoredKey::newAccessKey),
                sent.text("secret_key", StoredKey.SECRET_FORM, "8 to 128 ASCII characters, without spaces")
                        .orElseGet(StoredKey::newSecret),
                now,
                expires.orElse(null),
                new KeyLimits(sent.flag("read_only").orElse(false), sent.names("buckets")));
    }

    private static Roster withNew(StoredKey key, StoredUser holder, Roster roster) {
        if (roster.holders().containsKey(key.accessKey())) {
            throw new HttpError(409, "That access key is in use.");
        }
        return roster.with(holder);
    }

    /** The only answer that has a secret. */
    private static Response created(String id, StoredKey key) {
        return AdminApi.json(
                201,
                describe(key, JsonNodeFactory.instance.objectNode().put("user", id))
                        .put("secret_key", key.secret()));
    }

    Response update(Request request, String id) throws IOException {
        boolean disabled = AdminRequest.of(request, "disabled")
                .flag("disabled")
                .orElseThrow(() -> new HttpError(400, "Set disabled to true or false."));
        AuditNote.of(request).setEvent(disabled ? "user-disable" : "user-enable");
        return restrict(roster -> {
            StoredUser user = find(roster, id);
            return roster.with(new StoredUser(id, user.role(), disabled, user.keys()));
        });
    }

    Response remove(Request request, String id) throws IOException {
        AuditNote.of(request).setEvent("user-remove");
        return restrict(roster -> roster.withoutUser(find(roster, id).id()));
    }

    Response revoke(Request request, String accessKey) throws IOException {
        AuditNote.of(request).setEvent("key-revoke");
        return restrict(roster -> {
            StoredUser user = Optional.ofNullable(roster.holders().get(accessKey))
                    .orElseThrow(() -> new HttpError(404, "There is no such access key."));
            AuditNote.of(request).setEvent("key-revoke:key=" + accessKey);
            return roster.with(user.withKeys(user.keys().stream()
                    .filter(key -> !key.accessKey().equals(accessKey))
                    .toList()));
        });
    }

    /** A 404 waits too, since it may answer the retry of a change that was made a moment ago. */
    private Response restrict(UnaryOperator<Roster> edit) throws IOException {
        UserDirectory directory = directoryOf(auth);
        try {
            directory.change(roster -> {
                Roster after = edit.apply(roster);
                if (hasAdministrator(roster) && !hasAdministrator(after)) {
                    throw new HttpError(
                            409,
                            "That would leave no administrator with a key that has neither limits nor an expiry; add another first.");
                }
                return after;
            });
        } finally {
            directory.awaitProxies();
        }
        return Response.of(204);
    }

    private boolean hasAdministrator(Roster roster) {
        return roster.users().values().stream().anyMatch(StoredUser::keepsAdminAccess)
                || auth.usersInConf().stream().anyMatch(user -> user.role() == StoredUser.Role.ADMIN);
    }

    private boolean isInConf(String id) {
        return auth.usersInConf().stream().anyMatch(user -> user.id().equals(id));
    }

    private StoredUser find(Roster roster, String id) {
        return Optional.ofNullable(roster.users().get(id))
                .orElseThrow(() -> isInConf(id)
                        ? new HttpError(409, "The user " + id + " is in the proxies' confs, and is changed there.")
                        : new HttpError(404, "There is no user " + Urls.quote(id, ":@") + "."));
    }
}
