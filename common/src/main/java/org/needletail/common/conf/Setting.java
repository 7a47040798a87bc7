package org.needletail.common.conf;

import java.nio.file.Path;
import java.util.List;
import org.needletail.common.Text;

/** One {@code name = value} as it was written, and where. */
record Setting(String section, String name, String value, Path file, int line) {
    /** Settings are found in any letter case, but the names of users, accounts and containers keep theirs: {@code Bob} and {@code bob} are two. */
    static String key(String name) {
        String lower = Text.lowerAscii(name);
        for (String prefix : List.of("user_", "user64_", ReapingDelays.PREFIX)) {
            if (lower.startsWith(prefix)) {
                return prefix + name.substring(prefix.length());
            }
        }
        return lower;
    }

    /** Whether the name starts with this word of paste.deploy's, {@code set} or {@code get}. */
    boolean hasVerb(String verb) {
        return Text.lowerAscii(name).startsWith(verb + " ");
    }

    /** The key that it gives a value to. */
    String target() {
        return key(
                hasVerb("set") || hasVerb("get")
                        ? name.substring(name.indexOf(' ')).strip()
                        : name);
    }

    Setting withValue(String other) {
        return new Setting(section, name, other, file, line);
    }

    String where() {
        return file + ":" + line;
    }

    @Override
    public String toString() {
        // The value may be a secret.
        return name + " at " + where();
    }
}
