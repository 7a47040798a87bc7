package org.needletail.cli.init;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.ConfigException;
import org.needletail.node.disk.Folders;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;
import org.needletail.transport.Endpoint;

/** Holds the description's hosts against the folders and rings that are there, none of which {@code init} changes. */
final class KnownHosts {
    private final Map<String, Set<String>> disksByAddress = new HashMap<>();
    private final Path root;

    KnownHosts(Path root) throws IOException {
        this.root = root;
        for (Path file : Folders.entries(root)) {
            if (Folders.nameOf(file).endsWith(".ring.gz")) {
                for (Device device : Ring.read(file).devices()) {
                    disksByAddress
                            .computeIfAbsent(device.ip(), _ -> new TreeSet<>())
                            .add(device.name());
                }
            }
        }
    }

    /** Throws if the description asks for a change to this host, which would not be made. */
    void refuseChanges(HostDescription host, Path folder) {
        if (Files.exists(folder)) {
            checkFolder(host, folder);
        }
        List<String> added = host.disks().stream()
                .filter(disk -> !inRings(host).contains(disk))
                .toList();
        if (!added.isEmpty() && !inRings(host).isEmpty()) {
            throw new ConfigException("no ring has " + String.join(", ", added) + " of " + host.name()
                    + ", and init changes no ring; " + howToAdd(host, added.getFirst()));
        }
    }

    private static void checkFolder(HostDescription host, Path folder) {
        Path storage = folder.resolve("object-server.conf");
        String lack = null;
        if (host.proxy() && !Files.exists(folder.resolve("proxy-server.conf"))) {
            lack = "a proxy";
        } else if (!host.disks().isEmpty() && !Files.exists(storage)) {
            lack = "disks";
        } else if (!host.disks().isEmpty()
                && !Set.of(host.address(), "0.0.0.0", "::")
                        .contains(ConfFile.read(storage).defaults().text("bind_ip", "0.0.0.0"))) {
            lack = "the address " + host.address();
        }
        if (lack != null) {
            throw new ConfigException(folder + " was not made for " + lack
                    + ", and init overwrites nothing; move that folder away, and run init again");
        }
    }

    /** What is left for the operator to do about this host's disks. */
    List<String> warnings(HostDescription host) {
        List<String> warnings = new ArrayList<>();
        if (!host.disks().isEmpty() && inRings(host).isEmpty()) {
            warnings.add("the disks of " + host.name() + " are not in the rings yet; "
                    + howToAdd(host, host.disks().getFirst()));
        }
        List<String> dropped = inRings(host).stream()
                .filter(disk -> !host.disks().contains(disk))
                .toList();
        if (!dropped.isEmpty()) {
            warnings.add("the rings have " + String.join(", ", dropped) + " of " + host.name()
                    + ", which the description lacks; drain them with 'needletail ring', or name them there");
        }
        return warnings;
    }

    private Set<String> inRings(HostDescription host) {
        return disksByAddress.getOrDefault(host.address(), Set.of());
    }

    private String howToAdd(HostDescription host, String disk) {
        return "add each to every builder, as in 'needletail ring " + root.resolve("object.builder") + " add r"
                + host.region() + "z" + host.zone() + "-"
                + new Endpoint(host.address(), requireNonNull(HostConfs.STORAGE_PORTS.get("object"))) + "/" + disk + " "
                + host.weight()
                + "', rebalance, and copy the rings to every host";
    }
}
