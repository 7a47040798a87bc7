package org.needletail.it.install;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.needletail.it.fixture.Programs;

/** The shell commands on a page of the manual. */
record Page(String name) {
    private static final Pattern HEADING_OR_COMMANDS = Pattern.compile("(?ms)^## ([^\\n]*)|^```sh\\n(.*?)^```");

    /** For "", those before the first heading. */
    String under(String heading) {
        return String.join("", blocksUnder(heading));
    }

    List<String> blocksUnder(String heading) {
        List<String> commands = new ArrayList<>();
        Matcher part = HEADING_OR_COMMANDS.matcher(text());
        for (String current = ""; part.find(); ) {
            if (part.group(1) != null) {
                current = part.group(1);
            } else if (current.equals(heading)) {
                commands.add(part.group(2));
            }
        }
        assertThat(commands).as("the commands under '%s' in %s", heading, name).isNotEmpty();
        return commands;
    }

    private String text() {
        try {
            return Files.readString(Programs.PROJECT.resolve("docs").resolve(name));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
