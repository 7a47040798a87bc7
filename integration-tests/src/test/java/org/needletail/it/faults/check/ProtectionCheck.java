package org.needletail.it.faults.check;

import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.needletail.it.faults.check.Violation.Rule;

/**
 * Finds the writes of one name that came while the object was surely protected. None of them may be acknowledged, and
 * {@link ReadCheck} sees to it that none takes effect.
 *
 * @param losses the times in which too few primaries may know of the protection
 */
record ProtectionCheck(List<Write> writes, List<Span> losses) {
    List<Violation> violations() {
        return writes.stream()
                .filter(write -> write.status() / 100 == 2)
                .flatMap(write -> barrier(write)
                        .map(guard ->
                                new Violation(Rule.PROTECTED_OBJECTS_STAY, write.name(), write + " after " + guard))
                        .stream())
                .toList();
    }

    /** The write whose protection forbids this one. */
    Optional<Write> barrier(Write write) {
        return writes.stream()
                .filter(guard -> guard.isAcknowledged() && forbids(guard, write))
                .filter(guard -> writes.stream().anyMatch(put -> isObjectOf(guard, put) && stands(put, guard, write)))
                .findAny();
    }

    private boolean forbids(Write guard, Write write) {
        Span span = write.span();
        return span.ended().plus(span.skew()).isBefore(guard.protectedUntil())
                && threatens(write, guard)
                && guard.span().isBefore(span)
                && guard.span().isStampedBefore(span)
                && losses.stream().allMatch(loss -> loss.isBefore(span) || span.isBefore(loss));
    }

    private static boolean threatens(Write write, Write guard) {
        return write.replaces()
                || (write.life() != null && write.protectedUntil().isBefore(guard.protectedUntil()));
    }

    private static boolean isObjectOf(Write guard, Write put) {
        return put.status() == 201
                && (guard.replaces()
                        ? put.equals(guard)
                        : put.span().isStampedBefore(guard.span())
                                && put.deletedAt().equals(Instant.MAX));
    }

    /** Whether nothing can have replaced the object or its protection by the time of the write, as a racing write may. */
    private boolean stands(Write put, Write guard, Write write) {
        return writes.stream()
                .filter(rival -> !rival.equals(put)
                        && !rival.equals(guard)
                        && !rival.isRefused()
                        && threatens(rival, guard)
                        && !write.span().isBefore(rival.span()))
                .allMatch(rival ->
                        rival.span().isStampedBefore((rival.replaces() ? put : guard).span()) || forbids(guard, rival));
    }
}
