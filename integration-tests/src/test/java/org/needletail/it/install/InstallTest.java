package org.needletail.it.install;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.it.fixture.Ports;
import org.needletail.it.fixture.Programs;
import org.needletail.it.fixture.Programs.Result;
import org.needletail.it.fixture.S3Programs;

/** Follows {@code docs/install.md}, and then stores and serves a file. */
@Tag("swift")
@Tag("full")
class InstallTest {
    private static final Page INSTALL = new Page("install.md");
    private static final String HOST = "host";
    private static final String VERSION = "(?s).*needletail \\d[\\d.]+, on Java 25.*";
    private static final String STORE_AND_FETCH = """
            head -c 3000000 /dev/urandom > sent
            swift upload box sent
            swift download box sent -o fetched
            cmp sent fetched
            """;

    private static final List<String> README = new Page("../README.md").blocksUnder("");
    private static final String AWS = "export AWS_EC2_METADATA_DISABLED=true NO_PROXY='*' no_proxy='*' PATH=$PATH:"
            + Path.of(S3Programs.pathOf("aws")).getParent() + "\nunset AWS_CA_BUNDLE\n";

    /** The README's first command, with these flags, and its next ones once the store is ready. */
    private static String firstScreen(String flags) {
        return "trap 'kill $!; wait' EXIT\n" + AWS + "exec " + README.get(0).replaceFirst("#.*\n", flags)
                + " > start.out 2> start.log &\n"
                + "until grep -qs '^# Ready' start.out; do kill -0 $! || { cat start.log; exit 1; }; sleep 0.2; done\nsource start.out\n"
                + README.get(1)
                + "swift download docs README.md -o - | cmp - README.md\naws s3 cp s3://docs/LICENSE - | cmp - LICENSE\n";
    }

    @Test
    void theReadmeWorksInTheTarballWithoutJava() throws IOException {
        Path tarball = Packages.tarball();
        try (var lab = new Lab()) {
            lab.powerOn(HOST, "10.0.0.10");
            lab.give(HOST, tarball);
            assertThat(lab.attempt(HOST, "java -version").status()).isNotZero();
            lab.run(HOST, "tar -xzf needletail-*.tar.gz; cd needletail-*/\n" + firstScreen(""));
        }
    }

    @Test
    void fromTheDebAStoreRunsAsAServiceAndKeepsItsKeysOutOfTheJournal() throws IOException {
        Path deb = Packages.deb();
        try (var lab = new Lab()) {
            lab.powerOn(HOST, "10.0.0.10", "d1", "d2", "d3");
            lab.give(HOST, deb);
            lab.run(HOST, INSTALL.under("From the .deb") + INSTALL.under("A store as a service"));
            assertThat(lab.run(HOST, """
      timeout 120 sh -c 'until grep -qs "^# Ready" /var/lib/needletail/admin.env; do sleep 0.2; done' || cat journal
      source /var/lib/needletail/admin.env
      """ + STORE_AND_FETCH + """
      systemctl reload needletail-store
      timeout 60 sh -c 'until grep -q "Reloaded the users" journal; do sleep 0.2; done'
      echo "keys in the journal: $(grep -c "$ST_KEY" journal)"
      stat -c '%a %U' /var/lib/needletail/admin.env
      head -1 /var/lib/needletail/admin.env
      """))
                    .contains("keys in the journal: 0", "600 needletail", "3 copies on 3 folders");
        }
    }

    /** Starts a command that runs {@code dev}, and takes the login that it prints. */
    private static String inBackground(String dev) {
        return "(" + dev + ") &> dev.out &\n"
                + "until grep -qs '^export ST_AUTH' dev.out; do kill -0 $! || { cat dev.out; exit 1; }; sleep 0.2; done\n"
                + "eval \"$(grep '^export ST_AUTH' dev.out)\"\n";
    }

    @Test
    void fromTheTarballItServesOtherHostsOnceItHasAKey() throws IOException {
        Path tarball = Packages.tarball();
        try (var lab = new Lab()) {
            lab.powerOn(HOST, "10.0.0.10");
            lab.give(HOST, tarball);
            assertThat(lab.attempt(HOST, "java -version").status()).isNotZero();
            assertThat(lab.run(HOST, INSTALL.under("From the tarball"))).matches(VERSION);

            Result refused = lab.attempt(HOST, "timeout 60 needletail dev --listen 10.0.0.10");
            assertThat(refused.status()).isEqualTo(1);
            assertThat(refused.output()).hasLineCount(1).contains("only on loopback", "NEEDLETAIL_KEY");

            String[] withKey = new Page("security.md").under("Sample keys").split("\n", 2);
            String login = lab.run(HOST, withKey[0] + "\n" + inBackground(withKey[1]) + "declare -p ${!ST_*}");
            lab.run(Lab.DESK, login + STORE_AND_FETCH);
            assertThat(lab.attempt(Lab.DESK, login + "ST_KEY=testing swift stat")
                            .output())
                    .contains("401");
            lab.run(HOST, "needletail once object-auditor dev-cluster/etc/object-1.conf");
        }
    }

    @Test
    void fromTheDebItServesAsAnUnprivilegedUserAndLeavesTheDataWhenRemoved() throws IOException {
        Path deb = Packages.deb();
        try (var lab = new Lab()) {
            lab.powerOn(HOST, "10.0.0.10", "d1");
            lab.give(HOST, deb);
            assertThat(lab.run(HOST, INSTALL.under("From the .deb"))).matches(VERSION);
            assertThat(lab.run(HOST, "systemd-analyze verify --man=no needletail.service needletail-store.service"))
                    .doesNotContain("needletail");
            assertThat(lab.run(HOST, """
                    set +e; source /usr/share/bash-completion/completions/needletail
                    COMP_WORDS=(needletail dev --no) COMP_CWORD=2 COMP_LINE='needletail dev --no'
                    _complete_needletail 2>/dev/null; echo "${COMPREPLY[@]}"
                    """)).isEqualTo("--no-daemons\n");

            lab.run(
                    HOST,
                    "chown needletail /srv/node/d1\n"
                            + inBackground(
                                    "setpriv --reuid needletail --regid needletail --init-groups needletail dev --gateway --dir /srv/node/d1")
                            + STORE_AND_FETCH);

            lab.run(HOST, "dpkg --purge needletail; test ! -e /usr/lib/needletail");
            assertThat(lab.run(HOST, "find /srv/node -name '*.data' -printf '%u\\n'")
                            .lines())
                    .hasSizeGreaterThan(4)
                    .containsOnly("needletail");
        }
    }

    @Test
    void theReadmeWorksInAFreshClone(@TempDir Path dir) throws IOException {
        // A repository of the files as they are now, whether or not they have been committed.
        Programs.run(Map.of("PROJECT", Programs.PROJECT.toString()), dir, "bash", "-ec", """
                git init -q --bare origin.git
                git --git-dir origin.git --work-tree "$PROJECT" add -A
                git --git-dir origin.git --work-tree "$PROJECT" -c user.name=test -c user.email=test@localhost commit -qm All
                git clone -q "file://$PWD/origin.git" clone
                """);

        Programs.run(
                Map.of("XDG_STATE_HOME", dir.toString()),
                dir.resolve("clone"),
                "bash",
                "-ec",
                firstScreen("--port " + Ports.freeRange()));
        assertThat(Files.readString(Programs.PROJECT.resolve(".ci/run")).replace(" -B -ntp", ""))
                .contains(README.get(2).replaceFirst(" *#.*\n", ""));

        assertThat(dir.resolve("clone/cli/target/needletail.jar")).exists();
        assertThat(dir.resolve("clone/packaging/target")).doesNotExist();
    }
}
