package org.needletail.lifepoints.timeline;

import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.needletail.common.Text;
import org.needletail.common.conf.LayoutLimits;

/** What a list of lifepoints means over time. Any text is a timeline: what is wrong with it becomes a warning. */
public final class Timeline {
    private static final Pattern BEFORE_A_DATE = Pattern.compile("(?=\\[)");

    private final List<Period> periods = new ArrayList<>();
    private final List<String> warnings = new ArrayList<>();
    private final List<Entry> entries = new ArrayList<>();

    /**
     * One lifepoint as it was written.
     *
     * @param inForce whether it has a period of its own
     */
    private record Entry(String label, String text, Lifepoint lifepoint, boolean inForce) {}

    /**
     * A stretch of time from the end of the one before.
     *
     * @param end the first instant that is not in it; {@link Instant#MAX} for the last
     */
    public record Period(Instant end, Terms terms) {
        private String text() {
            return "[" + (end.equals(Instant.MAX) ? "" : Dates.format(end)) + "] " + terms.text();
        }
    }

    private Timeline() {}

    /** From the headers' values, joined by commas. */
    public static Timeline parse(String lifepoints) {
        var timeline = new Timeline();
        Instant reached = Instant.MIN;
        boolean allValid = true;
        int count = 0;
        for (String text : BEFORE_A_DATE.split(lifepoints, -1)) {
            if (Text.splitCommas(text).isEmpty()) {
                continue;
            }
            String label = "lifepoint " + ++count + ": ";
            Consumer<String> warn = cause -> timeline.warnings.add(label + cause);
            Lifepoint lifepoint = Lifepoint.parse(text.strip(), warn);
            boolean inForce = lifepoint.end().isAfter(reached);
            timeline.entries.add(new Entry(label, text, lifepoint, inForce));
            if (inForce) {
                boolean suspended = lifepoint.terms().delete() && !allValid;
                if (suspended) {
                    warn.accept("delete is suspended, since an earlier lifepoint is wrong");
                }
                timeline.periods.add(new Period(lifepoint.end(), suspended ? Terms.DEFAULTS : lifepoint.terms()));
                reached = lifepoint.end();
            } else if (lifepoint.valid()) {
                warn.accept("it is never in force, since an earlier one lasts as long");
            }
            allValid &= lifepoint.valid();
        }
        if (reached.isBefore(Instant.MAX)) {
            timeline.periods.add(new Period(Instant.MAX, Terms.DEFAULTS));
        }
        return timeline;
    }

    /** In order, and without gaps. */
    public List<Period> periods() {
        return Collections.unmodifiableList(periods);
    }

    public Terms at(Instant time) {
        return periodAt(time).terms();
    }

    /** When other terms next take over, if ever. */
    public Optional<Instant> nextChange(Instant time) {
        return from(time).findFirst().map(Period::end).filter(end -> end.isBefore(Instant.MAX));
    }

    /** When the last period began. */
    public Instant lastChange() {
        return periods.size() == 1
                ? Instant.MIN
                : periods.get(periods.size() - 2).end();
    }

    /** The first instant from this one on at which a delete is allowed; {@link Instant#MAX} for never. */
    public Instant deletableFrom(Instant time) {
        return from(time)
                .takeWhile(period -> !period.terms().deletable())
                .map(Period::end)
                .reduce(time, (_, later) -> later);
    }

    /** Whether a delete is forbidden at this instant or a later one. */
    public boolean protectsAfter(Instant time) {
        return from(time).anyMatch(period -> !period.terms().deletable());
    }

    /** Whether this forbids a delete at every instant, from that one on, at which the other does. */
    public boolean protectsAllOf(Timeline other, Instant time) {
        Instant start = time;
        for (Period period : other.from(time).toList()) {
            if (!period.terms().deletable() && deletableFrom(start).isBefore(period.end())) {
                return false;
            }
            start = period.end();
        }
        return true;
    }

    /** The first instant from this one on after which no delete is forbidden; {@link Instant#MAX} for never. */
    public Instant unprotectedFrom(Instant time) {
        return from(time)
                .filter(period -> !period.terms().deletable())
                .map(Period::end)
                .reduce(time, (_, later) -> later);
    }

    /**
     * Lifepoints that protect, from that instant on, wherever this timeline or the other does. The other's {@code reps}
     * applies where this has none. Only this one's {@code delete} stays, put off until all protection is over.
     */
    public String withProtectionOf(Timeline other, Instant time) {
        List<Period> merged = new ArrayList<>();
        Instant unprotected = other.unprotectedFrom(time);
        for (Instant start = time;
                start.isBefore(Instant.MAX);
                start = merged.getLast().end()) {
            Period own = periodAt(start);
            Period theirs = other.periodAt(start);
            Terms terms = own.terms().delete() && !start.isBefore(unprotected)
                    ? own.terms()
                    : new Terms(
                            own.terms().reps().or(theirs.terms()::reps),
                            own.terms().deletable() && theirs.terms().deletable(),
                            false);
            if (!merged.isEmpty() && merged.getLast().terms().equals(terms)) {
                merged.removeLast();
            }
            merged.add(new Period(Collections.min(List.of(own.end(), theirs.end())), terms));
        }
        if (merged.getLast().terms().equals(Terms.DEFAULTS)) {
            merged.removeLast();
        }
        return merged.stream().map(Period::text).collect(Collectors.joining(", "));
    }

    /** Whether the object is to go, now or later. */
    public boolean deletes() {
        return periods.getLast().terms().delete();
    }

    /** What is wrong with the first invalid lifepoint. */
    public Optional<String> invalidity() {
        return entries.stream()
                .filter(entry -> !entry.lifepoint.valid())
                .findFirst()
                .map(this::faultOf);
    }

    /** What is wrong with the first lifepoint that asks for protection from that instant on, and would not give it. */
    public Optional<String> falseProtection(Instant time) {
        return entries.stream()
                .filter(entry -> ProtectionWording.isIn(entry.text) && !isHonoured(entry, time))
                .findFirst()
                .map(this::faultOf)
                .or(() -> Optional.of("the protection has ended already")
                        .filter(_ -> protectsAfter(Instant.MIN) && !protectsAfter(time)));
    }

    private boolean isHonoured(Entry entry, Instant time) {
        Instant end = entry.lifepoint.end();
        return (entry.inForce && !entry.lifepoint.terms().deletable())
                || (!end.equals(Instant.MIN) && !deletableFrom(time).isBefore(end));
    }

    private String faultOf(Entry entry) {
        List<String> own =
                faults().stream().filter(fault -> fault.startsWith(entry.label)).toList();
        return own.isEmpty() ? entry.label + "write deletable=no, between commas" : String.join("; ", own);
    }

    /** What is invalid or ignored, but for what concerns layouts alone. */
    public List<String> faults() {
        return warnings.stream()
                .filter(warning -> !warning.endsWith(DeletionSpecialist.NO_REPS))
                .toList();
    }

    /** What is invalid or ignored, in a cluster with these limits. */
    public List<String> warnings(LayoutLimits limits) {
        Stream<String> beyondLimits = periods.stream()
                .flatMap(period -> period.terms().reps().stream())
                .map(reps -> reps.in(limits))
                .distinct()
                .flatMap(layout ->
                        limits.objection(layout).map(cause -> "reps=" + layout + " is ignored: " + cause).stream());
        return Stream.concat(warnings.stream(), beyondLimits).toList();
    }

    private Period periodAt(Instant time) {
        return from(time).findFirst().orElseThrow();
    }

    private Stream<Period> from(Instant time) {
        return periods.stream().dropWhile(period -> !period.end().isAfter(time));
    }
}
