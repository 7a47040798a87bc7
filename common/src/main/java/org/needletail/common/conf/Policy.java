package org.needletail.common.conf;

import java.util.List;
import java.util.Optional;

/**
 * One way of storing objects: replicated, or erasure-coded if it has a scheme.
 *
 * @param names the name, then the aliases
 */
public record Policy(
        int index, List<String> names, boolean isDefault, boolean deprecated, Optional<ErasureScheme> erasure) {
    /** No configured name has an equals sign. */
    static final String LAYOUT_PREFIX = "reps=";

    /** Whether this is a {@link Layout}'s, which holds bodies and is no container's. */
    public boolean isLayout() {
        return name().startsWith(LAYOUT_PREFIX);
    }

    public String name() {
        return names.getFirst();
    }

    public boolean isErasureCoded() {
        return erasure.isPresent();
    }

    /** This policy's form of a ring or folder name: {@code objects} for policy 0, {@code objects-2} for policy 2. */
    public String qualify(String base) {
        return index == 0 ? base : base + "-" + index;
    }
}
