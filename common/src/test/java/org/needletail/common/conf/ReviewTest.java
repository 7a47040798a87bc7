package org.needletail.common.conf;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.common.conf.Finding.Verdict;

class ReviewTest {
    @TempDir
    Path dir;

    private final List<Finding> findings = new ArrayList<>();

    /** Reads as a small server with one daemon would. */
    private void check(String text) throws IOException {
        var _ = ErrorCollector.run(
                ConfFile.read(Files.writeString(dir.resolve("a.conf"), text)),
                conf -> List.of(
                        conf.section("app:server").integer("bind_port", 80, 1, 65_535),
                        conf.section("app:server").bool("mount_check", true),
                        conf.section("app:server").require("devices"),
                        conf.section("object-auditor").seconds("interval", 30)),
                findings::add);
    }

    private List<String> said(Verdict verdict) {
        return findings.stream()
                .filter(finding -> finding.verdict() == verdict)
                .map(finding -> finding.text().replace(dir + "/", ""))
                .toList();
    }

    @Test
    void whatIsReadIsHonouredAndSwiftsOtherSettingsAreNotedOnce() throws IOException {
        check(
                "[DEFAULT]\ndevices = /d\nworkers = 2\n[app:server]\nset bind_port = 1\nworkers = 3\n[container-sharder]\nx = 1\n");

        assertThat(said(Verdict.HONOURED))
                .containsExactly("a.conf: [DEFAULT] devices", "a.conf: [app:server] bind_port");
        assertThat(said(Verdict.IGNORED))
                .satisfiesExactly(
                        note -> assertThat(note).startsWith("a.conf: workers: one process"),
                        note -> assertThat(note).contains("[container-sharder]", "no such daemon"));
        assertThat(said(Verdict.WARNING)).isEmpty();
    }

    @Test
    void aMisspeltNameGetsTheNearestKnownOneAndNoValueIsShown() throws IOException {
        check("[DEFAULT]\ndevices = /d\nmount_chekc = hunter2\nwrokers = 1\nfrobnicate = 1\n[Object-Auditer]\n");

        assertThat(said(Verdict.WARNING))
                .containsExactly(
                        "a.conf:3: mount_chekc in [DEFAULT] is not known; did you mean mount_check?",
                        "a.conf:4: wrokers in [DEFAULT] is not known; did you mean workers?",
                        "a.conf:5: frobnicate in [DEFAULT] is not known to anything that this conf runs; remove it, or correct its name",
                        "a.conf: [Object-Auditer] is not known; did you mean [object-auditor]?");
    }

    @Test
    void aSettingThatLosesOrStandsInTheWrongSectionIsWarnedOf() throws IOException {
        check(
                "[DEFAULT]\ndevices = /d\n[app:server]\ndevices = /e\ninterval = 1\n[object-auditor]\nset interval = 2\n");

        assertThat(said(Verdict.WARNING))
                .satisfiesExactly(
                        warning -> assertThat(warning).contains("a.conf:4", "loses to [DEFAULT]"),
                        warning -> assertThat(warning).contains("a.conf:5", "move it to [object-auditor]"),
                        warning -> assertThat(warning).contains("a.conf:7", "has no effect"));
    }

    @Test
    void everyWrongValueIsRefusedInOneRun() throws IOException {
        check("[DEFAULT]\ndevices = /d\nbind_port = x\nmount_check = maybe\n[object-auditor]\ninterval = z\n");

        assertThat(said(Verdict.REFUSED))
                .map(text -> text.substring(0, 8))
                .containsExactly("a.conf:3", "a.conf:4", "a.conf:6");
    }

    @Test
    void aSettingThatIsMissingBecauseOfATypoIsExplained() throws IOException {
        check("[DEFAULT]\ndevcies = /d\n[object-auditor]\ninterval = 1\n");

        assertThat(said(Verdict.REFUSED)).singleElement().asString().contains("devices", "is missing");
        assertThat(said(Verdict.WARNING)).hasSize(2).first().asString().endsWith("did you mean devices?");
    }
}
