package org.needletail.lifepoints.timeline;

import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.needletail.common.Text;

/**
 * One lifepoint: {@code [END] constraint, ...}. An invalid one has the default terms.
 *
 * @param end {@link Instant#MAX} for an empty date, and {@link Instant#MIN} for one that cannot be read
 */
record Lifepoint(Instant end, Terms terms, boolean valid) {
    private static final List<Specialist> SPECIALISTS = List.of(new ReplicationSpecialist(), new DeletionSpecialist());

    static Lifepoint parse(String text, Consumer<String> warn) {
        Instant end = Instant.MIN;
        try {
            int close = text.indexOf(']');
            if (!text.startsWith("[") || close < 0) {
                throw new Specialist.Invalid("it must start with a date in brackets, or with []");
            }
            end = endOf(text.substring(1, close).strip());
            List<Constraint> constraints = Text.splitCommas(text.substring(close + 1)).stream()
                    .map(Constraint::parse)
                    .toList();
            return new Lifepoint(end, termsOf(constraints, end.equals(Instant.MAX), warn), true);
        } catch (Specialist.Invalid e) {
            warn.accept("it is invalid, since " + e.getMessage());
            return new Lifepoint(end, Terms.DEFAULTS, false);
        }
    }

    private static Instant endOf(String date) throws Specialist.Invalid {
        if (date.isEmpty()) {
            return Instant.MAX;
        }
        return Dates.parse(date)
                .orElseThrow(() -> new Specialist.Invalid(
                        date.startsWith("+")
                                ? "'" + date + "' is not an age such as +30d, in s, m, h, d, w or y"
                                : "'" + date + "' is not a date such as Sat, 12 Jun 2027 15:59:02 GMT"));
    }

    private static Terms termsOf(List<Constraint> constraints, boolean endless, Consumer<String> warn)
            throws Specialist.Invalid {
        if (constraints.isEmpty()) {
            throw new Specialist.Invalid("it has no constraint");
        }
        for (Constraint constraint : constraints) {
            if (Text.splitWords(constraint.toString()).size() > 1) {
                throw new Specialist.Invalid("'" + constraint + "' lacks a comma");
            }
            nearMiss(constraint.name())
                    .ifPresent(known -> warn.accept(constraint.name() + " is ignored: write " + known));
        }
        Terms terms = Terms.DEFAULTS;
        for (Specialist specialist : SPECIALISTS) {
            terms = specialist.read(terms, constraints, endless, warn);
        }
        return terms;
    }

    /** The known name that this one is not, but for its letter case or one letter. */
    private static Optional<String> nearMiss(String name) {
        List<String> known = SPECIALISTS.stream()
                .flatMap(specialist -> specialist.names().stream())
                .sorted()
                .toList();
        return known.contains(name)
                ? Optional.empty()
                : known.stream()
                        .filter(each -> isOneSlipFrom(Text.lowerAscii(name), each))
                        .findFirst();
    }

    static boolean isOneSlipFrom(String one, String other) {
        int shorter = Math.min(one.length(), other.length());
        int alike = 0;
        while (alike < shorter && one.charAt(alike) == other.charAt(alike)) {
            alike++;
        }
        for (int back = 1;
                alike < shorter && one.charAt(one.length() - back) == other.charAt(other.length() - back);
                back++) {
            alike++;
        }
        return Math.max(one.length(), other.length()) - alike <= 1;
    }
}
