package org.needletail.common.conf;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ConfFileTest {
    @TempDir
    Path dir;

    private ConfFile read(String text) throws IOException {
        return ConfFile.read(Files.writeString(dir.resolve("a.conf"), text));
    }

    @Test
    void theDefaultWinsInAnAppUnlessSetAndLosesInADaemon() throws IOException {
        ConfFile conf = read("[DEFAULT]\na = 1\nb = 1\n[app:x]\na = 2\nset b = 2\n[daemon]\na = 3\n");

        assertThat(conf.section("app:x").require("a")).isEqualTo("1");
        assertThat(conf.section("app:x").require("b")).isEqualTo("2");
        assertThat(conf.section("daemon").require("a")).isEqualTo("3");
    }

    @Test
    void aFileAsWindowsSavesItReadsLikeACleanOne() throws IOException {
        String text = "\uFEFF[DEFAULT]\r\nBind_Port\u00A0\t=\t80\u00A0 \r\nUser_Acct_Bob: key\r\n";
        Section conf =
                ConfFile.read(Files.writeString(dir.resolve("a.conf"), text)).defaults();

        assertThat(conf.integer("bind_port", 0, 0, 100)).isEqualTo(80);
        assertThat(conf.keys()).contains("user_Acct_Bob");
        assertThatThrownBy(
                        () -> ConfFile.read(Files.writeString(dir.resolve("a.conf"), text, StandardCharsets.UTF_16LE)))
                .hasMessageContaining("save the file as UTF-8");
    }

    @Test
    void valuesContinueOnIndentedLinesAndReferToOthers() throws IOException {
        Section conf = read("[DEFAULT]\nroot = /srv\nlist = %(root)s/a\n# between\n  100%%\n")
                .defaults();

        assertThat(conf.require("list")).isEqualTo("/srv/a\n100%");
    }

    @Test
    void aDoubledPercentSignStaysUnlessTheValueHasAReferenceOrIsInSwiftConf() throws IOException {
        ConfFile conf = read("[filter:x]\nkey = a%%b%\n[swift-hash]\nkey = a%%b\n");
        assertThat(conf.section("filter:x").require("key")).isEqualTo("a%%b%");
        assertThat(conf.section("swift-hash").require("key")).isEqualTo("a%b");
    }

    @Test
    void referencesAndGetMeanWhatTheyDoToPasteDeploy() throws IOException {
        Section conf = read("[DEFAULT]\na = 1\nb = %(a)s\n[app:x]\na = 2\nc = %(a)s\nget d = a\ne = %(here)s\n")
                .section("app:x");
        assertThat(List.of("b", "c", "d", "e")).map(conf::require).containsExactly("1", "2", "1", dir.toString());
    }

    @Test
    void laterFilesOfAFolderWin() throws IOException {
        Files.writeString(dir.resolve("20.conf"), "[s]\na = late\n");
        Files.writeString(dir.resolve("10.conf"), "[s]\na = early\nb = kept\n");
        Files.writeString(dir.resolve("30.conf.bak"), "[s]\na = ignored\n");

        Section conf = ConfFile.read(dir).section("s");

        assertThat(List.of(conf.require("a"), conf.require("b"))).containsExactly("late", "kept");
    }

    @Test
    void aWrongValueIsNamedWithItsLine() throws IOException {
        Section conf =
                read("[s]\n\nport = eighty\nflag = ture\nloop = %(loop)s\n").section("s");

        assertThatThrownBy(() -> conf.integer("port", 0, 1, 9))
                .hasMessageEndingWith("a.conf:3: port in [s] is 'eighty'; write a whole number from 1 to 9");
        assertThatThrownBy(() -> conf.bool("flag", false)).hasMessageContaining("a.conf:4: flag");
        assertThatThrownBy(() -> conf.require("loop")).hasMessageContaining("refers to itself");
    }

    @Test
    void aPathThatIsNotTextIsNamedWithItsLine() throws IOException {
        Path file = Files.writeString(dir.resolve("a.conf"), "[s]\ndevices = /srv/é", ISO_8859_1);

        assertThatThrownBy(() -> ConfFile.read(file).section("s").path("devices", ""))
                .isInstanceOf(ConfigException.class)
                .hasMessageContainingAll("a.conf:2: devices", "UTF-8");
    }

    @Test
    void referencesThatMultiplyAreRefused() throws IOException {
        var text = new StringBuilder("[s]\nv9 =\n");
        for (int level = 0; level < 9; level++) {
            text.append("v" + level + " = " + ("%(v" + (level + 1) + ")s").repeat(5) + "\n");
        }
        Section conf = read(text.toString()).section("s");

        assertThatThrownBy(() -> conf.text("v0", "")).hasMessageContainingAll("v0 in [s]", "grows too long");
    }

    @Test
    void aLineThatIsNoSettingIsNamedButNotShown() {
        assertThatThrownBy(() -> read("[s]\nhunter2\n"))
                .hasMessageContaining("a.conf:2:")
                .hasMessageNotContaining("hunter2");
    }
}
