package org.needletail.proxy.tempauth;

import java.io.IOException;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.needletail.proxy.users.StoredKey;
import org.needletail.proxy.users.StoredUser;
import org.needletail.proxy.users.UserDirectory;
import org.needletail.transport.HttpError;

/** Finds users in the conf, and then in the cluster. Where the cluster does not say, it answers 503. */
record UserLookup(
        Map<String, User> inConf,
        Optional<UserDirectory> directory,
        List<String> resellerPrefixes,
        InstantSource clock) {
    /** Empty unless that key may be used now. */
    Optional<User> byAccessKey(String accessKey) {
        User own = inConf.get(accessKey);
        return own != null
                ? Optional.of(own)
                : stored(reading -> holderOf(reading.holders().get(accessKey), accessKey)).stream()
                        .findAny();
    }

    private List<User> holderOf(@Nullable StoredUser user, String accessKey) {
        return usable(user, key -> key.accessKey().equals(accessKey));
    }

    /** One for each key that may log in under this id or access key. */
    List<User> byName(String name) {
        if (inConf.containsKey(name) || !name.contains(":")) {
            return byAccessKey(name).stream().toList();
        }
        // The user may have got another key a moment ago, and finding nothing reads the roster again.
        var _ = stored(_ -> List.of());
        return stored(reading -> usable(reading.roster().users().get(name), _ -> true));
    }

    /** The storage account of a user, who may be disabled. */
    Optional<String> accountOf(String id) {
        User own = inConf.get(id);
        return own != null
                ? Optional.of(own.storageAccount())
                : stored(reading -> Optional.ofNullable(reading.roster().users().get(id))
                                .map(user -> resellerPrefixes.getFirst() + user.account())
                                .stream()
                                .toList())
                        .stream()
                        .findAny();
    }

    private List<User> usable(@Nullable StoredUser user, Predicate<StoredKey> wanted) {
        return user == null || user.disabled()
                ? List.of()
                : user.keys().stream()
                        .filter(key -> wanted.test(key) && key.isValidAt(clock.instant()))
                        .map(key -> User.of(user, key, resellerPrefixes))
                        .toList();
    }

    /** What is not found may have been added a moment ago. */
    private <T> List<T> stored(Function<UserDirectory.Reading, List<T>> search) {
        try {
            List<T> found = directory.isEmpty()
                    ? List.of()
                    : search.apply(directory.get().recent());
            return directory.isEmpty() || !found.isEmpty()
                    ? found
                    : search.apply(directory.get().read());
        } catch (IOException e) {
            throw new HttpError(503, "The users cannot be read: " + e.getMessage());
        }
    }
}
