package org.needletail.lifepoints.timeline;

import static java.util.Objects.requireNonNullElse;

import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.needletail.common.Text;

/** {@code deletable} and {@code delete}. Neither can be undone, so any doubt about them makes the lifepoint invalid. */
final class DeletionSpecialist implements Specialist {
    static final String NO_REPS = "deletable has no reps beside it, so the container's policy applies";
    static final String DELETABLE = "deletable";
    private static final String DELETE = "delete";

    @Override
    public Set<String> names() {
        return Set.of(DELETABLE, DELETE);
    }

    @Override
    public Terms read(Terms terms, List<Constraint> constraints, boolean endless, Consumer<String> warn)
            throws Invalid {
        Optional<Boolean> deletable = answer(constraints, DELETABLE);
        boolean delete = answer(constraints, DELETE).orElse(false);
        if (delete && constraints.size() > 1) {
            throw new Invalid("delete must be its only constraint");
        }
        if (delete && !endless) {
            throw new Invalid("delete must have an empty date, as in [] delete");
        }
        if (deletable.isPresent()
                && constraints.stream().noneMatch(each -> each.name().equals(ReplicationSpecialist.REPS))) {
            warn.accept(NO_REPS);
        }
        return terms.withDeletion(deletable.orElse(true), delete);
    }

    private static Optional<Boolean> answer(List<Constraint> constraints, String name) throws Invalid {
        Set<Boolean> answers = new HashSet<>();
        for (Constraint constraint : constraints) {
            if (constraint.name().equals(name)) {
                answers.add(
                        switch (Text.lowerAscii(requireNonNullElse(constraint.value(), "yes"))) {
                            case "yes", "true" -> true;
                            case "no", "false" -> false;
                            default -> throw new Invalid(constraint + " is neither yes nor no");
                        });
            }
        }
        if (answers.size() > 1) {
            throw new Invalid(name + " is both yes and no");
        }
        return answers.stream().findFirst();
    }
}
