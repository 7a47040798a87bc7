package org.needletail.lifepoints.timeline;

import java.util.Optional;
import org.needletail.common.conf.Layout;
import org.needletail.common.conf.LayoutLimits;

/**
 * What one lifepoint asks for.
 *
 * @param reps empty for the container's policy
 * @param delete whether the object is to go
 */
public record Terms(Optional<Reps> reps, boolean deletable, boolean delete) {
    public static final Terms DEFAULTS = new Terms(Optional.empty(), true, false);

    /** The layout to keep, unless it is the container's policy. */
    public Optional<Layout> layout(LayoutLimits limits) {
        return reps.map(asked -> asked.in(limits))
                .filter(layout -> limits.objection(layout).isEmpty());
    }

    /** The constraints that ask for this. */
    String text() {
        if (delete) {
            return "delete";
        }
        String layout = reps.map(asked -> asked.named() == null ? "reps, " : "reps=" + asked.named() + ", ")
                .orElse("");
        return layout + (deletable ? "deletable=yes" : "deletable=no");
    }

    Terms withReps(Reps other) {
        return new Terms(Optional.of(other), deletable, delete);
    }

    Terms withDeletion(boolean isDeletable, boolean isToGo) {
        return new Terms(reps, isDeletable, isToGo);
    }
}
