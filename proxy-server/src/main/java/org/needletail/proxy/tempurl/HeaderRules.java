package org.needletail.proxy.tempurl;

import java.util.List;
import org.needletail.transport.Headers;

/** Which headers are removed in one direction. A rule is a name, or the start of names and a {@code *}. */
final class HeaderRules {
    private final List<String> removed;
    private final List<String> exceptions;

    HeaderRules(List<String> removed, List<String> exceptions) {
        this.removed = canonical(removed);
        this.exceptions = canonical(exceptions);
    }

    private static List<String> canonical(List<String> rules) {
        return rules.stream()
                .map(rule -> Headers.canonical(rule.replace('_', '-')))
                .toList();
    }

    boolean removes(String header) {
        return matches(removed, header) && !matches(exceptions, header);
    }

    private static boolean matches(List<String> rules, String header) {
        return rules.stream()
                .anyMatch(rule ->
                        rule.endsWith("*") ? header.regionMatches(0, rule, 0, rule.length() - 1) : header.equals(rule));
    }
}
