package org.needletail.common.conf;

/** One line of what {@code check} says. It never holds a setting's value, unless that is the mistake. */
public record Finding(Verdict verdict, String text) {
    /** From the least to the most serious. */
    public enum Verdict {
        HONOURED,
        /** It means nothing here, and no harm comes of that. */
        IGNORED,
        /** It is served, but probably not as the operator meant. */
        WARNING,
        /** It is served here, and would not be by Swift. */
        OURS_ALONE,
        REFUSED
    }
}
