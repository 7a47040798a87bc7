package org.needletail.common.conf;

import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import org.needletail.common.conf.Finding.Verdict;

/** Finds all of a conf's mistakes with code that stops at the first: it tries again without each setting that is refused. */
public final class ErrorCollector {
    private ErrorCollector() {}

    /** Reports what the reader refuses, ignores and honours. Empty if it met a mistake that cannot be left out. */
    public static <T> Optional<T> run(ConfFile whole, Function<ConfFile, T> reader, Consumer<Finding> findings) {
        Set<String> leftOut = new HashSet<>();
        // Each round takes something out of the conf, so they come to an end.
        for (ConfFile conf = whole; ; ) {
            try {
                T result = reader.apply(conf);
                conf.review().forEach(findings);
                return Optional.of(result);
            } catch (ConfigException e) {
                ConfigException.Fault fault = e.fault();
                Setting culprit = fault == null ? null : fault.setting();
                if (fault == null || culprit != null || !leftOut.contains(fault.key())) {
                    findings.accept(new Finding(Verdict.REFUSED, String.valueOf(e.getMessage())));
                }
                if (fault == null || culprit == null || !conf.holds(culprit)) {
                    conf.misspellings().forEach(findings);
                    findings.accept(new Finding(
                            Verdict.WARNING,
                            conf.path() + ": the rest can be checked only once what is refused is mended"));
                    return Optional.empty();
                }
                leftOut.add(fault.key());
                conf = conf.replacing(culprit, fault.rest());
            }
        }
    }
}
