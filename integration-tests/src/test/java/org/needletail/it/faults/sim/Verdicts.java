package org.needletail.it.faults.sim;

import java.io.IOException;
import java.util.List;
import java.util.function.Function;

/** The rules that are broken in a {@link PlantedBug}'s steps. All go by name, so that another class loader can ask. */
public final class Verdicts implements Function<String, List<String>> {
    @Override
    public List<String> apply(String bug) {
        try {
            return Seed.run(1, PlantedBug.valueOf(bug).plan()).violations().stream()
                    .map(violation -> violation.rule().name())
                    .toList();
        } catch (IOException | InterruptedException e) {
            throw new AssertionError("the steps for " + bug + " could not be taken", e);
        }
    }
}
