package org.needletail.lifepoints.timeline;

import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/** Understands some constraints. A new kind of constraint is a new specialist, listed in {@link Lifepoint}. */
interface Specialist {
    Set<String> names();

    /**
     * Adds the meaning of this specialist's constraints to the terms.
     *
     * @param constraints all of the lifepoint's
     * @param warn hears of what is ignored
     */
    Terms read(Terms terms, List<Constraint> constraints, boolean endless, Consumer<String> warn) throws Invalid;

    /** The lifepoint as a whole cannot be followed. */
    final class Invalid extends Exception {
        Invalid(String cause) {
            super(cause, null, false, false);
        }
    }
}
