package org.needletail.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import picocli.CommandLine;

class UsageTest {
    @TempDir
    Path dir;

    private static Stream<CommandLine> below(CommandLine command) {
        return command.getSubcommands().values().stream().flatMap(sub -> Stream.concat(Stream.of(sub), below(sub)));
    }

    /** {@code ring} has a help of its own. */
    static Stream<String> commands() {
        return below(Main.commands())
                .map(command -> command.getCommandSpec().qualifiedName())
                .filter(name -> !name.endsWith(" ring"));
    }

    /** As a shell splits them, up to any redirection, and without the program's name. */
    private static String[] words(String line) {
        return Pattern.compile("'([^']*)'|\\S+")
                .matcher(line.replaceAll(" [<>|] .*", ""))
                .results()
                .skip(1)
                .map(word -> Objects.toString(word.group(1), word.group()))
                .toArray(String[]::new);
    }

    @ParameterizedTest
    @MethodSource("commands")
    void eachCommandsHelpHasExamplesThatParse(String command) {
        Run run = Run.of((Object[]) words(command + " --help"));

        assertThat(run.status()).isZero();
        assertThat(run.help().lines().filter(line -> line.startsWith("  " + command)))
                .isNotEmpty()
                .allSatisfy(example -> assertThat(
                                Main.commands().parseArgs(words(example)).hasSubcommand())
                        .isTrue());
    }

    @Test
    void aWrongFlagOrCommandGetsOneLineWithTheNearestRightOne() {
        Run.of("dev", "--prot", "1").assertOneLine(2, "--prot", "did you mean --port?", "needletail dev --help");
        Run.of("serv").assertOneLine(2, "did you mean serve?");
        Run.of("dev", "--port", "many").assertOneLine(2, "--port", "'many'");
        Run.of("init", "a").assertOneLine(2, "DIR");
        Run.of("dev", "--two\nlines").assertOneLine(2, "--two?lines");
    }

    @Test
    void aWrongPathGetsOneLineThatNamesIt() throws IOException {
        Path file = Files.writeString(dir.resolve("file"), "");

        Run.of("serve", dir.resolve("absent.conf")).assertOneLine(1, "absent.conf");
        Run.of("init", dir.resolve("absent.conf"), dir.resolve("new")).assertOneLine(1, "absent.conf");
        Run.of("gateway", "keygen", file.resolve("below"), "vault").assertOneLine(1, file.toString());
    }

    @Test
    void devTakesOnlyAnAddressAndAKeyWorthHaving() {
        assertThatThrownBy(() -> new DevAccess("0.0.0.0", null)).hasMessageContaining("only on loopback");
        assertThatThrownBy(() -> new DevAccess("0.0.0.0", "")).hasMessageContaining("only on loopback");
        assertThatThrownBy(() -> new DevAccess("0.0.0.0", "testing")).hasMessageContaining("a sample key");
        assertThatThrownBy(() -> new DevAccess("somewhere", "my own")).hasMessageContaining("IP address");
    }
}
