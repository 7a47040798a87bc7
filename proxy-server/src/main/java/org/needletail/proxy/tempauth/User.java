package org.needletail.proxy.tempauth;

import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.needletail.common.Text;
import org.needletail.common.Urls;
import org.needletail.common.conf.Section;
import org.needletail.proxy.pipeline.KeyLimits;
import org.needletail.proxy.users.StoredKey;
import org.needletail.proxy.users.StoredUser;

/**
 * A user with one key: a {@code user_ACCOUNT_NAME = KEY [GROUP...] [URL]} line, or a key from the roster.
 *
 * @param id {@code account:name}
 * @param storageUrl may hold {@code $HOST}
 * @param groups the account, the id, the groups named, and for an admin the storage accounts that it owns
 */
record User(String id, String accessKey, String key, String storageUrl, Set<String> groups, KeyLimits limits) {
    static final String ADMINS = ".reseller_admin";

    /** In a conf, the id is the access key too. */
    User(String id, String key, String storageUrl, Set<String> groups) {
        this(id, id, key, storageUrl, groups, KeyLimits.NONE);
    }

    /** A limited key administers nothing. */
    static User of(StoredUser user, StoredKey key, List<String> resellerPrefixes) {
        Set<String> groups = new HashSet<>(List.of(user.id()));
        // A group with the name of a storage account owns that account.
        if (resellerPrefixes.stream().noneMatch(user.account()::startsWith)) {
            groups.add(user.account());
        }
        if (user.role() != StoredUser.Role.MEMBER) {
            resellerPrefixes.forEach(prefix -> groups.add(prefix + user.account()));
        }
        if (user.role() == StoredUser.Role.ADMIN && key.limits().equals(KeyLimits.NONE)) {
            groups.add(ADMINS);
        }
        return new User(
                user.id(),
                key.accessKey(),
                key.secret(),
                "$HOST/v1/" + resellerPrefixes.getFirst() + user.account(),
                groups,
                key.limits());
    }

    String storageAccount() {
        return Urls.unquote(storageUrl.substring(storageUrl.lastIndexOf('/') + 1));
    }

    static Map<String, User> readAll(Section conf, List<String> resellerPrefixes) {
        Map<String, User> users = new HashMap<>();
        for (String setting : conf.keys()) {
            if (setting.startsWith("user_") || setting.startsWith("user64_")) {
                User user = read(conf, setting, resellerPrefixes);
                users.put(user.id, user);
            }
        }
        return users;
    }

    private static User read(Section conf, String setting, List<String> resellerPrefixes) {
        String[] names = setting.split("_", -1);
        if (names.length != 3 || names[1].isEmpty() || names[2].isEmpty()) {
            throw conf.problem(
                    setting,
                    "is not user_ACCOUNT_NAME; for names with underscores write user64_ and both in base64, without '='");
        }
        boolean base64 = names[0].equals("user64");
        String account = base64 ? fromBase64(conf, setting, names[1]) : names[1];
        String id = account + ":" + (base64 ? fromBase64(conf, setting, names[2]) : names[2]);
        List<String> words = new ArrayList<>(List.of(conf.require(setting).split("\\s+", -1)));
        String key = words.removeFirst();
        if (HashedKey.isMeant(key) && HashedKey.parse(key).isEmpty()) {
            throw conf.problem(setting, "has a damaged hash; put in the whole line that 'needletail hash-key' prints");
        }
        boolean hasUrl = !words.isEmpty()
                && (words.getLast().contains("://") || words.getLast().contains("$HOST"));
        String url = hasUrl ? words.removeLast() : "$HOST/v1/" + resellerPrefixes.getFirst() + Urls.quote(account);
        Set<String> groups = new HashSet<>(words);
        groups.addAll(List.of(account, id));
        if (groups.remove(".admin")) {
            resellerPrefixes.forEach(prefix -> groups.add(prefix + account));
            groups.add(Urls.unquote(url.substring(url.lastIndexOf('/') + 1)));
        }
        return new User(id, key, url, Set.copyOf(groups));
    }

    private static String fromBase64(Section conf, String setting, String encoded) {
        try {
            return Text.decode(Base64.getDecoder().decode(encoded));
        } catch (IllegalArgumentException e) {
            throw conf.problem(setting, "has a name that is not base64; encode both names, and leave out any '='");
        }
    }

    @Override
    public String toString() {
        return id;
    }
}
