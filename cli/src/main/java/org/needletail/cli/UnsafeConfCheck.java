package org.needletail.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import org.needletail.common.Text;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.conf.Section;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.Disks;

/** Refuses a server's conf if to run without something in it would be less safe than the operator believes. */
final class UnsafeConfCheck {
    private static final String PIPELINE = "pipeline";
    private static final String ROOT = "root";

    /** A storage server does the work of these by itself. */
    private static final Set<String> BUILT_IN = Set.of("healthcheck", "recon");

    /** These only watch a storage server, or slow it down. */
    private static final Set<String> LEFT_OUT = Set.of("xprofile", "backend_ratelimit");

    private UnsafeConfCheck() {}

    static void checkProcess(Section conf) {
        if (conf.integer("servers_per_port", 0, 0, Integer.MAX_VALUE) != 0) {
            throw conf.problem(
                    "servers_per_port", "is not supported; remove it, and serve one conf for each port in the ring");
        }
        String current = System.getProperty("user.name");
        String user = conf.text("user", current);
        if (!user.equals(current)) {
            throw conf.problem(
                    "user",
                    "is '" + user + "', but this process runs as " + current + " and cannot change that; start it as "
                            + user);
        }
    }

    static void checkServer(ConfFile conf, ServerKind kind) {
        if (conf.sectionNames().stream()
                        .filter(name -> name.matches("app:\\w+-server"))
                        .count()
                > 1) {
            throw new ConfigException(
                    conf.path() + " names several servers; give each server's conf file, or its own conf.d folder");
        }
        Section app = conf.section(kind.appSection());
        String stock = "egg:swift#" + kind.word();
        if (!app.text("use", stock).equalsIgnoreCase(stock)) {
            throw app.problem("use", "names a server that Needletail does not have; only " + stock + " can be served");
        }
        if (app.bool("require_proxy_protocol", false)) {
            throw app.problem(
                    "require_proxy_protocol",
                    "asks for the PROXY protocol, which Needletail does not speak; turn it off here and in the load"
                            + " balancer");
        }
        if (!app.list("deny_host_headers", "").isEmpty()) {
            throw app.problem(
                    "deny_host_headers", "is not supported; remove it, and deny those hosts in a load balancer");
        }
        if (kind != ServerKind.PROXY) {
            if (!app.text("cert_file", "").isEmpty()) {
                throw app.problem("cert_file", "is for proxies; for TLS between nodes, use [node-tls] in swift.conf");
            }
            checkStoragePipeline(conf);
            checkOwners(app);
        }
    }

    /** Without a {@code user}, Swift is started as root and becomes swift, who could not use the files that root makes. */
    private static void checkOwners(Section app) {
        if (!System.getProperty("user.name").equals(ROOT) || app.find("user").isPresent()) {
            return;
        }
        try (var disks = new Disks(app.path("devices", "/srv/node"), false, 1)) {
            for (Disk disk : disks.available()) {
                Path device = disk.root();
                String owner = disk.callOrGiveUp(() -> Files.getOwner(device).getName());
                if (!owner.equals(ROOT)) {
                    throw app.problem(
                            "user",
                            "is not set, and " + owner + ", who owns " + device
                                    + ", could not use the files that root makes there; start this as " + owner);
                }
            }
        } catch (IOException unreadable) {
            // The server names that fault when it opens its devices.
        }
    }

    private static void checkStoragePipeline(ConfFile conf) {
        Section line = conf.section("pipeline:main");
        List<String> names = Text.splitWords(line.text(PIPELINE, ""));
        for (String name : names.subList(0, Math.max(0, names.size() - 1))) {
            String filter = conf.filterOf(name);
            if (!BUILT_IN.contains(filter) && !LEFT_OUT.contains(filter)) {
                throw line.problemWithWord(
                        PIPELINE,
                        name,
                        "names " + name
                                + ", which no storage server of Needletail's has; remove it only if the node is safe"
                                + " without it");
            }
            if (LEFT_OUT.contains(filter)) {
                line.ignored(PIPELINE, "names " + name + ", which is left out: Needletail does not have it");
            }
        }
    }
}
