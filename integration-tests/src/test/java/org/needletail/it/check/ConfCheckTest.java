package org.needletail.it.check;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.needletail.cli.ConfCheck;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.conf.Finding.Verdict;
import org.needletail.it.fixture.Programs;

@Tag("slow")
class ConfCheckTest extends CheckFixture {
    private void assertRefusedByCheckAndServe(String name) {
        assertThat(said(Verdict.REFUSED)).first().asString().contains(name);
        assertThatThrownBy(cluster::startAll)
                .isInstanceOf(ConfigException.class)
                .hasMessageContaining(name);
    }

    private void beginPartPowerIncrease(String ring) throws IOException {
        Path file = cluster.etc().resolve(ring);
        ByteBuffer old;
        try (var in = new GZIPInputStream(Files.newInputStream(file))) {
            old = ByteBuffer.wrap(in.readAllBytes());
        }
        byte[] added = "{\"next_part_power\": 9, ".getBytes(ISO_8859_1);
        old.putInt(6, old.getInt(6) + added.length - 1);
        try (var out = new GZIPOutputStream(Files.newOutputStream(file))) {
            out.write(old.array(), 0, 10);
            out.write(added);
            out.write(old.array(), 11, old.limit() - 11);
        }
    }

    @Test
    void everythingInTheDevelopmentClustersConfsIsHonoured() {
        assertThat(ConfCheck.of(confs(), true)).isNotEmpty().allMatch(finding -> finding.verdict() == Verdict.HONOURED);
    }

    @Test
    void everySettingThatTheSamplesShowIsHonoured() throws IOException {
        for (String server : List.of("proxy", "object", "container", "account")) {
            String text = Files.readString(Programs.PROJECT.resolve("conf/" + server + "-server.conf"))
                    .replaceAll("(?m)^# (\\[?[a-z_-]+(]| =))(?! KEY)", "$1")
                    .replace("/etc/swift", cluster.etc().toString())
                    .replace("/srv/node", cluster.root().resolve("node-1").toString());
            Path sample = Files.writeString(cluster.root().resolve(server + ".conf"), text);

            assertThat(ConfCheck.of(List.of(sample), false))
                    .filteredOn(finding -> finding.verdict() != Verdict.HONOURED)
                    .allMatch(finding -> finding.text().matches(".*(no ring has a device|: process: ).*"));
        }
    }

    @ParameterizedTest
    @CsvSource({
        "proxy.conf, ' tempauth ', ' keystoneauth ', keystoneauth",
        "proxy.conf, ' symlink ', ' symlink encryption ', encryption",
        "proxy.conf, '[filter:tempauth]', '[filter:tempauth]\nfilter-with = guard', filter-with",
        "proxy.conf, '[DEFAULT]', '[DEFAULT]\nrequire_proxy_protocol = on', PROXY protocol",
        "object-1.conf, 'pipeline = ', 'pipeline = recon guard ', names guard",
        "proxy.conf, '[DEFAULT]', '[DEFAULT]\nwrite_legacy_ec_crc = true', liberasurecode 1.6.2",
        "object-1.conf, '[object-reconstructor]', '[object-reconstructor]\nwrite_legacy_ec_crc = on', liberasurecode",
        "object-1.conf, '[object-updater]', '[object-updater]\n"
                + "delay_reaping_AUTH_test = 9', move it to [object-expirer]",
        "object-1.conf, '[object-expirer]', '[object-expirer]\ndelay_reaping_a/b/c = 9', ACCOUNT/CONTAINER",
        "object-1.conf, '[object-expirer]', '[object-expirer]\ndelay_reaping_a = -1', 0 or more",
        "object-1.conf, '[DEFAULT]', '[DEFAULT]\nlog_format = {path.anonymized}', anonymized logs",
        "proxy.conf, '[filter:tempauth]', '[filter:tempauth]\nactive_fernet_key_id = a', set fernet_key_a",
        "object-1.conf, '#object', '#mem_object', egg:swift#object",
        "swift.conf, isa_l_rs_vand, shss, shss",
        "swift.conf, 'name = ec42', 'name = ec42\nec_duplication_factor = 2', duplicated fragments",
        "swift.conf, 'name = ec42', 'name = ec42\ndiskfile_module = egg:other#fs', diskfile_module"
    })
    void whatCannotBeServedIsRefusedByName(String conf, String text, String replacement, String name) {
        cluster.edit(conf, text, replacement);
        assertRefusedByCheckAndServe(name);
    }

    @Test
    @Tag("swift")
    void rootIsRefusedOnDevicesThatAnotherUserOwns() throws IOException {
        Path device = cluster.root().resolve("node-2/d23");
        Files.setOwner(
                device, device.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByName("nobody"));
        assertRefusedByCheckAndServe("start this as nobody");
    }

    @Test
    void anOffsiteStateFolderThatCannotBeMadeIsRefused() throws IOException {
        Path conf = Files.writeString(
                cluster.etc().resolve("far.conf"),
                "[offsite-sync]\nswift_dir = " + cluster.etc() + "\nstate_dir = swift.conf/state\n");
        assertThat(ConfCheck.of(List.of(conf), false))
                .anyMatch(finding -> finding.verdict() == Verdict.REFUSED
                        && finding.text().contains("state_dir")
                        && finding.text().contains("cannot write"));
    }

    @Test
    void aSafeguardThatAsksForWhatIsDoneAnywayIsNotRefused() {
        cluster.edit("proxy.conf", "[DEFAULT]", "[DEFAULT]\nwrite_legacy_ec_crc = false\nlog_msg_template = {path}")
                .edit("object-1.conf", "[object-reconstructor]", "[object-reconstructor]\nwrite_legacy_ec_crc =")
                .edit("object-1.conf", "[object-expirer]", "[object-expirer]\ndelay_reaping_AUTH_test/c = 9");
        assertSaid(Verdict.REFUSED);
        assertSaid(Verdict.WARNING);
        assertThat(said(Verdict.HONOURED)).anyMatch(line -> line.contains("delay_reaping_AUTH_test/c"));
    }

    @Test
    void aFilterThatWouldHoldBackSwiftsExpirerIsRefused() throws IOException {
        Path conf = Files.writeString(cluster.etc().resolve("object-expirer.conf"), """
            [DEFAULT]
            swift_dir = .
            [object-expirer]
            [pipeline:main]
            pipeline = cache encryption frozen proxy-server
            [filter:cache]
            use = egg:swift#memcache
            [filter:encryption]
            use = egg:swift#encryption
            [filter:frozen]
            use = egg:swift#read_only
            """);
        assertThat(ConfCheck.of(List.of(conf), false))
                .filteredOn(finding -> finding.verdict() == Verdict.REFUSED)
                .singleElement()
                .matches(finding -> finding.text().contains("names frozen"));
    }

    @Test
    void aPartPowerIncreaseIsRefused() throws IOException {
        beginPartPowerIncrease("object.ring.gz");
        assertRefusedByCheckAndServe("part power increase");
    }

    @Test
    void allProblemsAreToldAtOnce() throws IOException {
        beginPartPowerIncrease("object.ring.gz");
        cluster.edit("swift.conf", "name = ec42", "name = ec42\nec_duplication_factor = 2")
                .edit("swift.conf", "jerasure_rs_vand", "shss")
                .edit("proxy.conf", " s3api tempauth ", " authtoken keystoneauth ")
                .edit("object-2.conf", "interval = 15", "interval = soon")
                .edit("object-2.conf", "files_per_second = 2000", "files_per_second = -1\nbytes_per_secnod = 1");

        assertSaid(
                Verdict.REFUSED,
                "duplicated",
                "part power",
                "shss",
                "authtoken",
                "keystoneauth",
                "'soon'",
                "files_per_second");
        assertSaid(Verdict.WARNING, "did you mean bytes_per_second?");
    }

    @Test
    void filtersThatGuardNothingAreLeftOutWithANote() {
        cluster.edit("proxy.conf", " bulk ", " container_sync bulk ")
                .edit("object-1.conf", "pipeline = ", "pipeline = healthcheck recon xprofile ");

        assertSaid(Verdict.IGNORED, "names container_sync", "names xprofile");
        cluster.startAll().client().newContainer("rep3");
    }

    @Test
    void aServerThatTheRingsDoNotKnowOrThatLacksADeviceIsWarnedOf() throws IOException {
        cluster.edit("account-1.conf", "bind_ip = 127.0.0.1", "bind_ip = 127.0.0.2");
        Files.delete(cluster.root().resolve("node-2/d23"));

        assertSaid(Verdict.WARNING, "account-1.conf: no ring has a device", "507: d23", "507: d23", "507: d23");
    }

    @Test
    void theExitStatusTellsWhetherAnythingIsRefusedOrKeepsSwiftFromTakingOver() {
        cluster.withoutLifepoints().edit("swift.conf", "isa_l_rs_vand", "backblaze_rs_vand");
        runAs(System.getProperty("user.name"));
        assertThat(run("--no-disks").status()).isZero();
        Programs.Result handBack = run("--hand-back");
        assertThat(handBack.status()).isOne();
        assertThat(handBack.output()).contains("ours alone", "policy ec42", "Refused: 0. Ours alone: 1.");
        cluster.edit("swift.conf", "name = rep3", "name = rep3\nconsistency = eventual");
        assertThat(run("--hand-back").output()).contains("policy rep3 sets consistency", "Ours alone: 2.");

        cluster.edit("object-1.conf", "mount_check = false", "mount_check = flase");
        assertThat(run("--no-disks").status()).isOne();
    }

    @Test
    void aHandBackFailsOnLifepointsAndOnAPipelineThatSwiftCannotLoad() {
        Programs.Result proxy = run("--hand-back", "proxy.conf");
        assertThat(proxy.status()).isOne();
        assertThat(proxy.output())
                .contains("names lifepoints,", "names replica_gateway,", "names catch_errors, ", "without memcache");
        runAs(System.getProperty("user.name"));
        Programs.Result node = run("--hand-back");
        assertThat(node.status()).isOne();
        assertThat(node.output()).contains("[lifepoints] is on", "Ours alone: 1.");
    }

    @Test
    void aHandBackFailsOnSpellingsThatOnlyNeedletailReads() {
        runAs(System.getProperty("user.name"));
        cluster.withoutLifepoints()
                .edit("object-1.conf", "[DEFAULT]", "\uFEFF[DEFAULT]")
                .edit("object-1.conf", "mount_check", "Mount_Check")
                .edit("object-1.conf", "[object-expirer]", "[object-expirer]\ndelay_reaping_AUTH_test = 9");
        assertThat(run("--hand-back").output()).contains("starts with a BOM", "Mount_Check at", "Ours alone: 2.");
    }

    @Test
    @Tag("root")
    void aHandBackFailsOnFilesThatSwiftsUserCannotWrite() throws IOException {
        cluster.withoutLifepoints();
        Path device = cluster.root().resolve("node-1/d11");
        Files.createDirectory(device.resolve("lost+found"));
        Path folder = Files.createDirectories(device.resolve("objects/7/abc"));
        String script = "chown -R nobody ../node-1 && chown root ../node-1/d11/lost+found";
        assertThat(Programs.attempt(Map.of(), cluster.etc(), "sh", "-c", script).status())
                .isZero();
        runAs("nobody");
        // Run by root, the check also refuses to serve this conf. What Swift would meet is told beside that.
        assertThat(run("--hand-back").output()).contains("Ours alone: 0.");

        Path file = Files.createFile(folder.resolve("hashes.pkl"));
        assertThat(run("--hand-back").output()).contains("cannot write", file + " (for nobody)", "Ours alone: 1.");

        cluster.edit("object-1.conf", "user = nobody", "user = no-such-user");
        assertThat(run("--hand-back").output()).contains("whose user this host lacks");
    }

    private void runAs(String user) {
        cluster.edit("object-1.conf", "[DEFAULT]", "[DEFAULT]\nuser = " + user);
    }

    private Programs.Result run(String flag) {
        return run(flag, "object-1.conf");
    }

    private Programs.Result run(String flag, String conf) {
        return Programs.attempt(Map.of(), cluster.etc(), Programs.LAUNCHER, "check", flag, conf);
    }
}
