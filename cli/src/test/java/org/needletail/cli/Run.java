package org.needletail.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Arrays;

/** One command, run in this process. */
record Run(int status, String help, String complaint) {
    static Run of(Object... arguments) {
        var out = new StringWriter();
        var err = new StringWriter();
        int status = Main.commands()
                .setOut(new PrintWriter(out))
                .setErr(new PrintWriter(err))
                .execute(Arrays.stream(arguments).map(String::valueOf).toArray(String[]::new));
        return new Run(status, out.toString(), err.toString());
    }

    void assertOneLine(int expectedStatus, String... parts) {
        assertThat(complaint)
                .hasLineCount(1)
                .startsWith("needletail: ")
                .contains(parts)
                .doesNotContain("Exception");
        assertThat(status).isEqualTo(expectedStatus);
    }
}
