package org.needletail.common.conf;

import java.util.Comparator;
import java.util.Optional;
import java.util.stream.Stream;
import org.needletail.common.Text;

/** Finds what a mistyped name was meant to be. */
public final class Spelling {
    private static final int MAX_EDITS = 3;

    private Spelling() {}

    /** The closest of the known names, if no more than about a quarter of the typed one differs. */
    public static Optional<String> nearest(String typed, Stream<String> known) {
        // What stands before a colon is the same in many names, and says nothing of how alike they are.
        int limit = Math.min(MAX_EDITS, (typed.length() - typed.indexOf(':') - 1) / 4);
        return known.filter(name -> Math.abs(name.length() - typed.length()) <= limit && edits(typed, name) <= limit)
                .min(Comparator.<String>comparingInt(name -> edits(typed, name))
                        .thenComparing(Comparator.naturalOrder()));
    }

    /** Letters added, dropped, replaced or swapped with the next, whatever their case. */
    private static int edits(String from, String to) {
        String a = Text.lowerAscii(from);
        String b = Text.lowerAscii(to);
        int[][] cost = new int[a.length() + 1][b.length() + 1];
        for (int i = 0; i <= a.length(); i++) {
            for (int j = 0; j <= b.length(); j++) {
                if (i == 0 || j == 0) {
                    cost[i][j] = i + j;
                    continue;
                }
                int replaced = cost[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
                boolean swapped =
                        i > 1 && j > 1 && a.charAt(i - 1) == b.charAt(j - 2) && a.charAt(i - 2) == b.charAt(j - 1);
                cost[i][j] = Math.min(
                        Math.min(cost[i - 1][j], cost[i][j - 1]) + 1,
                        swapped ? Math.min(replaced, cost[i - 2][j - 2] + 1) : replaced);
            }
        }
        return cost[a.length()][b.length()];
    }
}
