package org.needletail.proxy.users;

import java.util.HashMap;
import java.util.Map;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * All the users that the cluster keeps.
 *
 * @param accounts those that have had a user, and have not been removed
 */
public record Roster(SortedMap<String, StoredUser> users, SortedSet<String> accounts) {
    public static Roster empty() {
        return new Roster(new TreeMap<>(), new TreeSet<>());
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
        return new Roster(new TreeMap<>(users), new TreeSet<>(accounts));
    }

    /** By their access keys. */
    public Map<String, StoredUser> holders() {
        Map<String, StoredUser> holders = new HashMap<>();
        users.values().forEach(user -> user.keys().forEach(key -> holders.put(key.accessKey(), user)));
        return holders;
    }
}
