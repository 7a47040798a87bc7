package org.needletail.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.cli.init.ClusterDescription;
import org.needletail.cli.init.ClusterFolder;
import org.needletail.common.ProgressListener;
import org.needletail.common.conf.Finding.Verdict;
import org.needletail.common.conf.SwiftConf;
import org.needletail.node.disk.Folders;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;

class InitTest {
    private static final String THREE_HOSTS = """
        [cluster]
        part_power = 6
        user = %s

        [host:a]
        address = 127.0.0.11
        disks = d1 d2
        proxy = yes

        [host:b]
        address = 127.0.0.12
        disks = d1 d2

        [host:c]
        address = 127.0.0.13
        disks = d1 d2

        [policy:main]
        erasure = 3+3
        """.formatted(System.getProperty("user.name"));

    @TempDir
    Path dir;

    private Path describe(String text) throws IOException {
        return Files.writeString(dir.resolve("cluster.conf"), text);
    }

    private Path out() {
        return dir.resolve("out");
    }

    private List<String> warningsOf(String description) throws IOException {
        return ClusterFolder.complete(out(), ClusterDescription.read(describe(description)), ProgressListener.NONE)
                .warnings();
    }

    private Map<Path, String> files() throws IOException {
        Map<Path, String> files = new TreeMap<>();
        try (Stream<Path> all = Files.walk(out())) {
            for (Path file : all.filter(Files::isRegularFile).toList()) {
                files.put(file, Files.readString(file, ISO_8859_1));
            }
        }
        return files;
    }

    @ParameterizedTest
    @ValueSource(strings = {"node_tls = yes", "node_tls = no", "lifepoints = yes"})
    void everySettingThatItWritesIsHonoured(String choice) throws IOException {
        assertThat(warningsOf(THREE_HOSTS.replace("[cluster]", "[cluster]\n" + choice)))
                .isEmpty();

        List<Path> confs = new ArrayList<>();
        for (String server : List.of("proxy", "object", "container", "account")) {
            Path conf = out().resolve("hosts/a/" + server + "-server.conf");
            confs.add(Files.writeString(conf, Files.readString(conf).replace("/srv/node", dir.toString())));
        }
        assertThat(ConfCheck.of(confs, false))
                .filteredOn(finding -> finding.verdict() != Verdict.HONOURED)
                .allMatch(finding -> finding.text()
                        .matches(".*(not mounted, and answer 507: d1, d2|\\[node-tls] turns on.*|sets disk_format.*)"));
        assertThat(SwiftConf.read(out().resolve("hosts/b")).nodeTls().isPresent())
                .isEqualTo(!choice.endsWith("no"));
        assertThat(SwiftConf.read(out().resolve("hosts/b")).openStoragePorts()).isEqualTo(choice.endsWith("no"));
    }

    @Test
    void everyFileButTheRingsIsPrivateAndNoHostGetsTheAuthoritysKeyOrTheAdmins() throws IOException {
        warningsOf(THREE_HOSTS);
        Map<Path, String> files = files();
        String adminKey = files.get(out().resolve("admin.env")).replaceAll("(?s).*ST_KEY=(\\w+).*", "$1");

        assertThat(adminKey).hasSize(32);
        for (Path file : files.keySet()) {
            assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
                    .isEqualTo(file.toString().endsWith(".ring.gz") ? "rw-r--r--" : "rw-------");
            if (file.startsWith(out().resolve("hosts"))) {
                assertThat(files.get(file)).doesNotContain(adminKey, files.get(out().resolve("ca.key")));
            }
        }
    }

    @ParameterizedTest
    @CsvSource({
        "erasure = 5+1, policy main cannot survive the loss of",
        "replicas = 1, policy main cannot survive the loss of",
        "erasure = 4+2, policy main takes no writes while"
    })
    void itWarnsOfWhatALostHostWouldDo(String scheme, String warning) throws IOException {
        assertThat(warningsOf(THREE_HOSTS.replace("erasure = 3+3", scheme)))
                .singleElement()
                .asString()
                .contains(warning);
    }

    @Test
    void runAgainItAddsNewHostsAndChangesNothing() throws IOException {
        warningsOf(THREE_HOSTS);
        Map<Path, String> before = files();

        Run.of("init", describe(THREE_HOSTS), out()).assertOneLine(1, "overwrites nothing");
        Run.of("init", describe(THREE_HOSTS), dir).assertOneLine(1, "holds other files");
        String grown = THREE_HOSTS + "[host:d]\naddress = 127.0.0.14\ndisks = d1\n";
        Run.of("init", describe(grown.replace(":main", ":other")), out())
                .assertOneLine(1, "differs from the description");
        Run.of("init", describe(grown.replace("3+3", "4+2")), out()).assertOneLine(1, "differs from the description");
        assertThat(files()).isEqualTo(before);

        assertThat(warningsOf(grown)).singleElement().asString().contains("of d are not in the rings");
        assertThat(files())
                .containsAllEntriesOf(before)
                .containsEntry(out().resolve("hosts/d/swift.conf"), before.get(out().resolve("swift.conf")));
    }

    @ParameterizedTest
    @CsvSource({
        "'127.0.0.12\ndisks = d1 d2', '127.0.0.12\ndisks = d1 d2 d3', add r1z1-127.0.0.12:6200/d3 100",
        "127.0.0.12, '127.0.0.12\nproxy = yes', was not made for a proxy",
        "127.0.0.12, 127.0.0.22, was not made for the address 127.0.0.22"
    })
    void aChangeToAKnownHostIsRefusedWithWhatToDo(String was, String now, String advice) throws IOException {
        warningsOf(THREE_HOSTS);
        Map<Path, String> before = files();
        String changed = THREE_HOSTS.replace(was, now);

        Run.of("init", describe(changed), out()).assertOneLine(1, advice);
        Run.of("init", describe(changed + "[host:d]\naddress = 127.0.0.14\ndisks = d1\n"), out())
                .assertOneLine(1, advice);
        assertThat(files()).isEqualTo(before);
    }

    @Test
    void aDescriptionSavedOnWindowsReadsTheSame() throws IOException {
        warningsOf("\uFEFF"
                + THREE_HOSTS
                        .replace("host:", "Host: ")
                        .replace("disks = d1 ", "DISKS = d1, ")
                        .replace("yes", "Yes")
                        .replace("\n", "\r\n"));

        assertThat(Ring.read(out().resolve("hosts/c/object.ring.gz")).devices())
                .extracting(Device::name)
                .hasSize(6)
                .containsOnly("d1", "d2");
        assertThat(out().resolve("hosts/a/proxy-server.conf")).exists();
    }

    @ParameterizedTest
    @CsvSource({
        "127.0.0.12, 127.0.0.11, is also that of a",
        "127.0.0.12, store2, write the IP address",
        "proxy = yes, proxi = yes, proxi",
        "proxy = yes, '', no host takes clients",
        "d1 d2, d1 d1, d1 twice",
        "d1 d2, ../etc, ../etc",
        "[host:b], [host:../b], needs a name of its own",
        "[host:b], [node:b], is not known",
        "127.0.0.12, 224.0.0.1, write the IP address",
        "part_power = 6, proxy_port = 6198, a storage server's port",
        "part_power = 6, names = a..b, write DNS names",
        "part_power = 6, names = 10.0.0.999, write DNS names",
        "3+3, 10+4, needs 14 disks",
        "3+3, three, as in 4+2",
        "3+3, 40+40, at most 32"
    })
    void aWrongDescriptionGetsOneLineAndWritesNothing(String right, String wrong, String cause) throws IOException {
        Run.of("init", describe(THREE_HOSTS.replace(right, wrong)), out()).assertOneLine(1, "cluster.conf", cause);

        assertThat(Folders.list(dir)).containsExactly("cluster.conf");
    }

    @Test
    void aFileInTheFoldersPlaceGetsOneLine() throws IOException {
        Path description = describe(THREE_HOSTS);

        Run.of("init", description, description).assertOneLine(1, "is not a folder");
    }
}
