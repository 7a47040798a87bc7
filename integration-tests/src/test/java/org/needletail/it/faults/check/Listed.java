package org.needletail.it.faults.check;

import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * What one page of a listing said of one name.
 *
 * @param type the content type, which names a PUT; null if the name was not listed
 */
public record Listed(String name, Span span, String type) {
    /** With strong consistency, it shows the outcome of a write that no acknowledged one had surely replaced when it was asked for. */
    Optional<Violation> judge(List<Write> writes) {
        List<Write> acknowledged = writes.stream()
                .filter(write -> write.replaces()
                        && write.isAcknowledged()
                        && write.span().isBefore(span))
                .toList();
        boolean isExplained = (type == null && acknowledged.isEmpty())
                || writes.stream()
                        .filter(write -> !write.isRefused() && !span.isBefore(write.span()))
                        .filter(write -> type == null
                                ? write.method() == Write.Method.DELETE
                                        || !write.deletedAt().equals(Instant.MAX)
                                : Write.typeOf(write.id()).equals(type))
                        .anyMatch(write -> acknowledged.stream()
                                .noneMatch(later -> write.span().isBefore(later.span())));
        return isExplained
                ? Optional.empty()
                : Optional.of(new Violation(
                        Violation.Rule.LISTINGS_HAVE_ACKNOWLEDGED_WRITES, name, this + " after " + acknowledged));
    }
}
