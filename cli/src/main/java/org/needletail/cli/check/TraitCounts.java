package org.needletail.cli.check;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.needletail.common.conf.Finding;

/** Counts each trait and keeps its first few examples, so that a disk of any size fits in memory and on a screen. */
final class TraitCounts {
    private static final int EXAMPLES = 3;

    private final Map<Trait, Long> counts = new EnumMap<>(Trait.class);
    private final Map<Trait, List<String>> examples = new EnumMap<>(Trait.class);

    synchronized void add(Trait trait, String example) {
        counts.merge(trait, 1L, Long::sum);
        List<String> kept = examples.computeIfAbsent(trait, _ -> new ArrayList<>());
        if (kept.size() < EXAMPLES && !kept.contains(example)) {
            kept.add(example);
        }
    }

    synchronized List<Finding> findings() {
        return counts.entrySet().stream()
                .map(each -> each.getKey().finding(each.getValue(), examples.getOrDefault(each.getKey(), List.of())))
                .toList();
    }
}
