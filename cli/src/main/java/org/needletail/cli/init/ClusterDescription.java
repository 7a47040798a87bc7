package org.needletail.cli.init;

import io.netty.util.NetUtil;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.needletail.common.Text;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.conf.Section;

/** What an operator says of a cluster. A description that has been read can be built. */
public final class ClusterDescription {
    private static final Pattern SECTION = Pattern.compile("(?i)(host|policy)\\h*[:\\h]\\h*(.*)");
    private static final Pattern DNS_NAME =
            Pattern.compile("(?i)(?![\\d.]+$)([a-z\\d][a-z\\d-]{0,62}\\.){0,20}[a-z\\d][a-z\\d-]{0,62}");
    private static final List<String> SETTINGS =
            List.of("names", "proxy_port", "user", "node_tls", "lifepoints", "part_power");

    /** Enough for a cluster to grow fourfold, with 100 partitions on each disk for each replica. */
    private static final int PARTITIONS_PER_DISK = 400;

    private static final int MAX_PART_POWER = 24;

    final List<HostDescription> hosts = new ArrayList<>();
    final List<RedundancyScheme> policies = new ArrayList<>();
    final List<String> names;
    final int proxyPort;
    final String user;
    final boolean nodeTls;
    final boolean lifepoints;
    final int partPower;

    /** Throws {@link ConfigException} at the first mistake. */
    public static ClusterDescription read(Path file) {
        return new ClusterDescription(ConfFile.read(file));
    }

    private ClusterDescription(ConfFile conf) {
        checkSections(conf);
        named(conf, "host", "[A-Za-z0-9][A-Za-z0-9._-]{0,62}", HostDescription.SETTINGS)
                .forEach(this::addHost);
        named(conf, "policy", "(?i)(?!policy-0$)[a-z0-9-]+", RedundancyScheme.SETTINGS)
                .forEach((name, section) -> policies.add(RedundancyScheme.read(name, section, disks())));
        if (hosts.stream().noneMatch(HostDescription::proxy)) {
            throw new ConfigException(conf.path() + ": no host takes clients; set 'proxy = yes' in a [host:NAME]");
        }
        if (policies.isEmpty()) {
            throw new ConfigException(
                    conf.path() + ": there is no policy; add one, such as [policy:triple] with 'replicas = 3'");
        }
        Section cluster = known(
                conf.section(conf.sectionNames().stream()
                        .filter("cluster"::equalsIgnoreCase)
                        .findFirst()
                        .orElse("cluster")),
                SETTINGS);
        names = words(cluster, "names");
        for (String name : names) {
            if (!DNS_NAME.matcher(name).matches() && !NetUtil.isValidIpV4Address(name)) {
                throw cluster.problem(
                        "names", "has '" + name + "'; write DNS names or IPv4 addresses, without scheme or port");
            }
        }
        proxyPort = cluster.integer("proxy_port", 8443, 1, 65_533);
        if (HostConfs.STORAGE_PORTS.containsValue(proxyPort) || HostConfs.STORAGE_PORTS.containsValue(proxyPort + 2)) {
            throw cluster.problem(
                    "proxy_port", "or the console's, which is 2 higher, is a storage server's port; choose another");
        }
        user = cluster.text("user", "needletail");
        if (!user.matches("[\\w.-]+")) {
            throw cluster.problem(
                    "user", "is '" + user + "'; write the name of the system's user who runs the servers");
        }
        nodeTls = cluster.bool("node_tls", true);
        lifepoints = cluster.bool("lifepoints", false);
        int enough = Integer.SIZE - Integer.numberOfLeadingZeros(disks() * PARTITIONS_PER_DISK);
        partPower = cluster.integer("part_power", Math.min(enough, MAX_PART_POWER), 4, MAX_PART_POWER);
    }

    int disks() {
        return hosts.stream().mapToInt(host -> host.disks().size()).sum();
    }

    private void addHost(String name, Section section) {
        HostDescription host = HostDescription.read(name, section);
        for (HostDescription other : hosts) {
            if (other.address().equals(host.address())) {
                throw section.problem("address", "is also that of " + other.name() + "; describe each host once");
            }
        }
        hosts.add(host);
    }

    private static void checkSections(ConfFile conf) {
        for (String key : conf.defaults().keys()) {
            throw conf.defaults().problem(key, "has no place in a description; set it in each section that needs it");
        }
        for (String name : conf.sectionNames()) {
            if (!name.equalsIgnoreCase("cluster") && !SECTION.matcher(name).matches()) {
                throw new ConfigException(
                        conf.path() + ": [" + name + "] is not known; use [host:NAME], [policy:NAME] and [cluster]");
            }
        }
        if (conf.sectionNames().stream().filter("cluster"::equalsIgnoreCase).count() > 1) {
            throw new ConfigException(conf.path() + ": [cluster] appears twice; merge the two");
        }
    }

    /** The sections of one kind, in the file's order. */
    private static Map<String, Section> named(ConfFile conf, String kind, String form, List<String> settings) {
        Map<String, Section> found = new LinkedHashMap<>();
        for (String heading : conf.sectionNames()) {
            Matcher parts = SECTION.matcher(heading);
            if (parts.matches() && parts.group(1).equalsIgnoreCase(kind)) {
                String name = parts.group(2);
                if (!name.matches(form) || found.keySet().stream().anyMatch(name::equalsIgnoreCase)) {
                    throw new ConfigException(conf.path() + ": [" + heading
                            + "] needs a name of its own; use letters, digits and dashes");
                }
                found.put(name, known(conf.section(heading), settings));
            }
        }
        return found;
    }

    private static Section known(Section section, List<String> settings) {
        for (String key : section.keys()) {
            if (!settings.contains(key)) {
                throw section.problem(key, "is not known; use " + String.join(", ", settings));
            }
        }
        return section;
    }

    /** A list with spaces or commas between. */
    static List<String> words(Section section, String key) {
        return Text.splitWords(section.text(key, "").replaceAll("[,\\h]", " "));
    }
}
