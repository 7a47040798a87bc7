package org.needletail.common.conf;

import java.util.List;
import java.util.Optional;

/** A way to store one object whatever its container's policy: so many replicas, or k:p. Each is a policy of its own. */
public sealed interface Layout {
    /** The index of the first layout's policy. A cluster with lifepoints keeps all from here on for them. */
    int FIRST_INDEX = 1000;

    record Replicas(int count) implements Layout {
        @Override
        public int width() {
            return count;
        }

        @Override
        public Policy policy() {
            return new Policy(
                    FIRST_INDEX + count, List.of(Policy.LAYOUT_PREFIX + this), false, false, Optional.empty());
        }

        @Override
        public String toString() {
            return Integer.toString(count);
        }
    }

    record Coded(int data, int parity) implements Layout {
        private static final int FIRST_CODED_INDEX = 100_000;
        static final int MAX_PARITY = 99;

        @Override
        public int width() {
            return data + parity;
        }

        @Override
        public Policy policy() {
            return new Policy(
                    FIRST_CODED_INDEX + (MAX_PARITY + 1) * data + parity,
                    List.of(Policy.LAYOUT_PREFIX + this),
                    false,
                    false,
                    Optional.of(new ErasureScheme("isa_l_rs_cauchy", data, parity, 1 << 20)));
        }

        @Override
        public String toString() {
            return data + ":" + parity;
        }
    }

    /** How many devices it takes. */
    int width();

    Policy policy();

    /** The layout whose policy has this index. */
    static Optional<Layout> ofIndex(int index) {
        int replicas = index - FIRST_INDEX;
        if (replicas >= 1 && replicas <= LayoutLimits.MAX_WIDTH) {
            return Optional.of(new Replicas(replicas));
        }
        int digits = index - Coded.FIRST_CODED_INDEX;
        var coded = new Coded(digits / (Coded.MAX_PARITY + 1), digits % (Coded.MAX_PARITY + 1));
        return coded.data >= 1 && coded.parity >= 1 && coded.width() <= LayoutLimits.MAX_WIDTH
                ? Optional.of(coded)
                : Optional.empty();
    }
}
