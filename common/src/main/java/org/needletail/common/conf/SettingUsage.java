package org.needletail.common.conf;

import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** What the code has asked of one conf. No list of the honoured settings is kept: this is it. */
final class SettingUsage {
    /** By section, the keys that were asked for, whether or not they are set. */
    private final Map<String, Set<String>> asked = new ConcurrentHashMap<>();

    private final Set<Setting> read = ConcurrentHashMap.newKeySet();
    private final Set<Finding> notes = Collections.synchronizedSet(new LinkedHashSet<>());

    void open(String section) {
        var _ = keysOf(section);
    }

    void ask(String section, String key) {
        keysOf(section).add(key);
    }

    private Set<String> keysOf(String section) {
        return asked.computeIfAbsent(section, _ -> ConcurrentHashMap.newKeySet());
    }

    void read(Setting setting) {
        read.add(setting);
    }

    void note(Finding note) {
        notes.add(note);
    }

    boolean wasRead(Setting setting) {
        return read.contains(setting);
    }

    Set<String> openedSections() {
        return asked.keySet();
    }

    List<String> sectionsAskingFor(String key) {
        return asked.keySet().stream()
                .filter(section -> keysOf(section).contains(key))
                .sorted()
                .toList();
    }

    Stream<String> askedKeys() {
        return asked.values().stream().flatMap(Set::stream);
    }

    List<Finding> notes() {
        return List.copyOf(notes);
    }
}
