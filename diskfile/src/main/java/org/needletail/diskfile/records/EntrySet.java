package org.needletail.diskfile.records;

import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;

/** Numbers of entries, which come in long runs, at about a bit each. */
final class EntrySet {
    private static final int PAGE = 1 << 20;

    private final Map<Long, BitSet> pages = new HashMap<>();

    void add(long entry) {
        pages.computeIfAbsent(entry / PAGE, _ -> new BitSet()).set((int) (entry % PAGE));
    }

    boolean contains(long entry) {
        BitSet page = pages.get(entry / PAGE);
        return page != null && page.get((int) (entry % PAGE));
    }
}
