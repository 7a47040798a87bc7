package org.needletail.proxy.users;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * All the users that the cluster keeps.
 *
 * @param accounts those that have had a user, and have not been removed
 * @param directChanges the latest of those that a command made through a conf, for the proxies to log
 */
public record Roster(
        SortedMap<String, StoredUser> users, SortedSet<String> accounts, List<DirectChange> directChanges) {
    private static final int MAX_DIRECT_CHANGES = 100;

    /** The time is in milliseconds since the epoch. */
    public record DirectChange(long time, String text) {}

    public static Roster empty() {
        return new Roster(new TreeMap<>(), new TreeSet<>(), List.of());
    }

    /** Adds the user, or replaces the one of that id. */
    public Roster with(StoredUser user) {
        var next = copy();
        next.users.put(user.id(), user);
        next.accounts.add(user.account());
        return next;
    }

    public Roster withoutUser(String id) {
        var next = copy();
        next.users.remove(id);
        return next;
    }

    public Roster withoutAccount(String account) {
        var next = copy();
        next.accounts.remove(account);
        return next;
    }

    private Roster copy() {
        return new Roster(new TreeMap<>(users), new TreeSet<>(accounts), directChanges);
    }

    public Roster noting(DirectChange change) {
        return new Roster(
                users,
                accounts,
                Stream.concat(directChanges.stream(), Stream.of(change))
                        .skip(Math.max(0, directChanges.size() + 1 - MAX_DIRECT_CHANGES))
                        .toList());
    }

    /** By their access keys. */
    public Map<String, StoredUser> holders() {
        Map<String, StoredUser> holders = new HashMap<>();
        users.values().forEach(user -> user.keys().forEach(key -> holders.put(key.accessKey(), user)));
        return holders;
    }
}
