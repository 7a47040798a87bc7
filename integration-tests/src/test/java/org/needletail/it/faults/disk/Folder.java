package org.needletail.it.faults.disk;

import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/** A folder's names as they are now, and as they were when it was last synced. */
final class Folder implements Entry {
    final Map<String, Entry> now = new HashMap<>();
    private Map<String, Entry> synced = Map.of();

    @Override
    public void sync(boolean withMetadata) {
        synced = Map.copyOf(now);
    }

    /** The names after a power cut. Each that has changed since the sync takes its own chance. */
    Map<String, Entry> survivors(Luck luck) {
        Set<String> names = new TreeSet<>(now.keySet());
        names.addAll(synced.keySet());
        Map<String, Entry> survivors = new TreeMap<>();
        for (String name : names) {
            Entry entry =
                    Objects.equals(now.get(name), synced.get(name)) || luck.keeps() ? now.get(name) : synced.get(name);
            if (entry != null) {
                survivors.put(name, entry);
            }
        }
        return survivors;
    }
}
