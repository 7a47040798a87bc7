package org.needletail.it.faults.real;

import java.util.Map;
import java.util.stream.Stream;
import org.needletail.it.fixture.Programs;

/** Runs system commands, each of which must succeed. */
final class Shell {
    private Shell() {}

    static void run(String script, Object... arguments) {
        var _ = Programs.run(
                Map.of(),
                Programs.PROJECT,
                Stream.concat(
                                Stream.of("sh", "-ec", script, "sh"),
                                Stream.of(arguments).map(Object::toString))
                        .toArray(String[]::new));
    }
}
