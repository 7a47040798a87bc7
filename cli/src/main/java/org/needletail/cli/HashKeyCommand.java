package org.needletail.cli;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;
import org.needletail.common.conf.ConfigException;
import org.needletail.proxy.tempauth.HashedKey;
import picocli.CommandLine.Command;

@Command(
        name = "hash-key",
        description =
                "Reads a user's key from standard input, and prints the hash to put in its place in a proxy's conf.",
        footerHeading = "%nExamples:%n",
        footer = {"  needletail hash-key", "  needletail hash-key < key.txt"})
final class HashKeyCommand implements Callable<Integer> {

    @Override
    public Integer call() throws IOException {
        System.out.println(HashedKey.of(checked(read(), "the key on standard input")));
        return 0;
    }

    private static @Nullable String read() throws IOException {
        if (TerminalBar.onTerminal()) {
            char[] typed = requireNonNull(System.console()).readPassword("Key: ");
            return typed == null ? null : new String(typed);
        }
        return Text.read(System.in);
    }

    /** As a header would carry it. A sample key is refused, since its hash would hide what it is. */
    static String checked(@Nullable String typed, String source) {
        String key = Objects.toString(typed, "").strip();
        if (key.isEmpty()
                || SecretsCheck.isSample(key)
                || !Text.isUtf8(key)
                || key.chars().anyMatch(c -> Character.isISOControl(c) || c == '\uFFFD')) {
            throw new ConfigException(source + " is "
                    + (key.isEmpty() ? "empty" : SecretsCheck.isSample(key) ? "a sample key" : "not one line of UTF-8")
                    + "; make one with: openssl rand -hex 16");
        }
        return key;
    }
}
