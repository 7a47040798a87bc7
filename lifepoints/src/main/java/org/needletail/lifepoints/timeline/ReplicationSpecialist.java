package org.needletail.lifepoints.timeline;

import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.needletail.common.conf.Layout;

/** {@code reps}, {@code reps=N} and {@code reps=k:p}. A wrong one is ignored, and the other constraints still hold. */
final class ReplicationSpecialist implements Specialist {
    static final String REPS = "reps";
    private static final Pattern VALUE = Pattern.compile("(\\d{1,9})(?::(\\d{1,9}))?");

    @Override
    public Set<String> names() {
        return Set.of(REPS);
    }

    @Override
    public Terms read(Terms terms, List<Constraint> constraints, boolean endless, Consumer<String> warn) {
        List<Constraint> own = constraints.stream()
                .filter(each -> each.name().equals(REPS))
                .distinct()
                .toList();
        if (own.size() > 1) {
            warn.accept(own.get(0) + " and " + own.get(1) + " conflict, so both are ignored");
        }
        if (own.size() != 1) {
            return terms;
        }
        String value = own.getFirst().value();
        if (value == null) {
            return terms.withReps(new Reps(null));
        }
        Matcher numbers = VALUE.matcher(value);
        if (!numbers.matches()) {
            warn.accept(own.getFirst() + " is ignored: write it as in reps=3 or reps=5:2");
            return terms;
        }
        int first = Integer.parseInt(numbers.group(1));
        return terms.withReps(new Reps(
                numbers.group(2) == null
                        ? new Layout.Replicas(first)
                        : new Layout.Coded(first, Integer.parseInt(numbers.group(2)))));
    }
}
