package org.needletail.cli.init;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import org.needletail.common.ProgressListener;
import org.needletail.common.Text;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.conf.Policy;
import org.needletail.common.conf.SwiftConf;
import org.needletail.node.disk.Folders;
import org.needletail.proxy.tempauth.HashedKey;
import org.needletail.proxy.users.UserDirectory;
import org.needletail.ring.Ring;
import org.needletail.transport.Endpoint;
import org.needletail.transport.tls.Authority;
import org.needletail.transport.tls.Identity;
import org.needletail.transport.tls.Pem;

/** The operator's folder: what the whole cluster shares, and in {@code hosts} what goes to each {@code /etc/swift}. */
public final class ClusterFolder {
    private static final String SWIFT_CONF = "swift.conf";
    private static final String USERS = "users";
    private static final String CA_CERTIFICATE = "ca.pem";
    private static final String CA_KEY = "ca.key";
    private static final String LOGIN = "admin.env";

    private final Path root;
    private final ClusterDescription cluster;
    private final HostConfs confs;
    private final ProgressListener progress;
    private final Outcome outcome = new Outcome(new ArrayList<>(), new ArrayList<>());

    /** What to tell the operator. */
    public record Outcome(List<String> notes, List<String> warnings) {}

    private ClusterFolder(Path root, ClusterDescription cluster, ProgressListener progress) {
        this.root = root;
        this.cluster = cluster;
        this.confs = new HostConfs(cluster);
        this.progress = progress;
    }

    /** Makes what is missing, and changes nothing that is there. */
    public static Outcome complete(Path dir, ClusterDescription cluster, ProgressListener progress) throws IOException {
        Path root = Files.exists(dir) ? dir.toRealPath() : dir.toAbsolutePath().normalize();
        // The finished folder takes an empty one's place, which would leave the operator's shell in a deleted one.
        if (root.equals(Path.of("").toRealPath()) && Folders.entries(root).isEmpty()) {
            throw new ConfigException(root + " is the current folder; give a new one");
        }
        return new ClusterFolder(root, cluster, progress).complete();
    }

    private Outcome complete() throws IOException {
        List<HostDescription> missing = cluster.hosts.stream()
                .filter(host -> !Files.exists(folderOf(host)))
                .toList();
        progress.expect(missing.size());
        if (Folders.entries(root).isEmpty()) {
            createShared();
        } else if (!Files.exists(root.resolve(USERS)) || !Files.exists(root.resolve(SWIFT_CONF))) {
            throw new ConfigException(root + " holds other files, and init overwrites nothing; give a new folder");
        } else {
            checkAgainstSwiftConf();
            checkKnownHosts();
            if (missing.isEmpty()) {
                throw new ConfigException(root
                        + " has every host already, and init overwrites nothing; edit the files there, or give"
                        + " a new folder");
            }
            outcome.notes.add("Kept the secrets, swift.conf and the rings in " + root);
        }
        Authority authority = readAuthority();
        for (HostDescription host : missing) {
            createHost(host, authority);
            progress.advance(1);
        }
        return outcome;
    }

    private void createShared() throws IOException {
        try (var draft = new StagingFolder(root)) {
            draft.write(SWIFT_CONF, confs.swift(secret(), secret()));
            outcome.warnings.addAll(new FirstRings(cluster, draft.folder(), progress).write());
            write(draft, "ca", Authority.create(Instant.now()).identity());
            String key = secret();
            draft.write(
                    USERS,
                    "user_admin_admin = " + HashedKey.of(key) + " .admin .reseller_admin\n" + UserDirectory.SEALING_KEY
                            + " = " + secret() + "\n");
            String front = Stream.concat(
                            cluster.names.stream(),
                            cluster.hosts.stream()
                                    .filter(HostDescription::proxy)
                                    .map(HostDescription::address))
                    .findFirst()
                    .orElseThrow();
            draft.write(
                    LOGIN,
                    "export ST_AUTH='https://" + new Endpoint(front, cluster.proxyPort) + "/auth/v1.0'\n"
                            + "export ST_USER=admin:admin ST_KEY=" + key + "\n"
                            + "export OS_CACERT='"
                            + root.resolve(CA_CERTIFICATE).toString().replace("'", "'\\''") + "'\n");
            draft.publish();
        }
        outcome.notes.add(
                "Made " + root + ". Keep it private, and keep a copy: it holds the secrets and the ring builders.");
        outcome.notes.add(root.resolve(LOGIN) + " logs the swift client in as admin:admin.");
    }

    /** A new host must fit the cluster as it is, whatever the description has come to say. */
    private void checkAgainstSwiftConf() throws IOException {
        SwiftConf swift = SwiftConf.read(root);
        List<RedundancyScheme> policies = new ArrayList<>();
        for (Policy policy : swift.policies().all()) {
            int width = (int) Ring.read(root.resolve(policy.qualify("object") + ".ring.gz"))
                    .replicaCount();
            policies.add(policy.erasure()
                    .map(code -> new RedundancyScheme(policy.name(), code.totalFragments(), code.dataFragments(), true))
                    .orElse(RedundancyScheme.replicas(policy.name(), width)));
        }
        if (swift.nodeTls().isPresent() != cluster.nodeTls
                || swift.policies().layouts().isPresent() != cluster.lifepoints
                || !policies.equals(cluster.policies)) {
            throw new ConfigException(swift.file()
                    + " differs from the description in its policies, node_tls or lifepoints, and init"
                    + " overwrites nothing; make the two agree");
        }
    }

    private void checkKnownHosts() throws IOException {
        var known = new KnownHosts(root);
        for (HostDescription host : cluster.hosts) {
            known.refuseChanges(host, folderOf(host));
            outcome.warnings.addAll(known.warnings(host));
        }
    }

    private Authority readAuthority() {
        Path file = root.resolve(CA_CERTIFICATE);
        try {
            var certificate = Pem.certificates(file).getFirst();
            file = root.resolve(CA_KEY);
            var identity = new Identity(certificate, Pem.privateKey(file));
            if (!identity.isPair()) {
                throw new IOException("is not the key of " + CA_CERTIFICATE);
            }
            return new Authority(identity);
        } catch (IOException e) {
            throw new ConfigException(file + " " + e.getMessage() + "; put back the one that init made", e);
        }
    }

    private void createHost(HostDescription host, Authority authority) throws IOException {
        try (var draft = new StagingFolder(folderOf(host))) {
            for (Path file : Folders.entries(root)) {
                String name = Folders.nameOf(file);
                if (name.endsWith(".ring.gz") || name.equals(SWIFT_CONF) || name.equals(CA_CERTIFICATE)) {
                    draft.copy(file);
                }
            }
            write(draft, "node", authority.node(host.name(), List.of(host.address()), Instant.now()));
            if (!host.disks().isEmpty()) {
                for (String server : HostConfs.STORAGE_PORTS.keySet()) {
                    draft.write(server + "-server.conf", confs.storage(host, server));
                }
            }
            if (host.proxy()) {
                // The console is reached through a tunnel to loopback.
                List<String> names = Stream.concat(
                                cluster.names.stream(), Stream.of(host.address(), "localhost", "127.0.0.1"))
                        .distinct()
                        .toList();
                write(draft, "proxy", authority.server(host.name(), names, Instant.now()));
                draft.write("proxy-server.conf", confs.proxy(host, Text.read(root.resolve(USERS))));
            }
            draft.publish();
        }
        outcome.notes.add(folderOf(host) + " goes to /etc/swift on " + host.address());
    }

    private static void write(StagingFolder draft, String name, Identity identity) throws IOException {
        draft.write(name + ".pem", identity.certificatePem());
        draft.write(name + ".key", identity.keyPem());
    }

    private Path folderOf(HostDescription host) {
        return root.resolve("hosts").resolve(host.name());
    }

    /** 128 random bits, in hex. */
    public static String secret() {
        byte[] bytes = new byte[16];
        new SecureRandom().nextBytes(bytes);
        return HexFormat.of().formatHex(bytes);
    }
}
