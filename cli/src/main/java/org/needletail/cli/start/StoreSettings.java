package org.needletail.cli.start;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import org.needletail.cli.init.ClusterFolder;
import org.needletail.cli.init.RedundancyScheme;
import org.needletail.cli.init.StagingFolder;
import org.needletail.common.Sha256;
import org.needletail.common.Text;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Section;
import org.needletail.node.disk.Folders;
import org.needletail.node.tasks.TaskGroup;
import org.needletail.ring.Device;
import org.needletail.ring.builder.RingBuilder;
import org.needletail.transport.tls.Authority;
import org.needletail.transport.tls.Identity;

/** The files that each of a store's folders has a copy of: its secrets, rings and certificates. They never change. */
final class StoreSettings {
    static final String FOLDER = "settings";
    private static final String OWN = "store.conf";
    private static final String CHECKSUM = "checksum";
    /** With a hundred disks, each still has over a hundred partitions of three copies. */
    private static final int PART_POWER = 12;

    private static final int WIDEST_LAYOUT = 16;

    final String id;
    final StoreProtection protection;
    final int firstStoragePort;
    final String sealingKey;
    final String metricsToken;
    private final SortedMap<String, byte[]> files;

    private StoreSettings(SortedMap<String, byte[]> files, Section own) {
        this.files = files;
        id = own.require("id");
        protection =
                StoreProtection.parse(own.require("protection"), own.requireInteger("disks", 1, Integer.MAX_VALUE));
        firstStoragePort = own.requireInteger("first_storage_port", 1, 65_533);
        sealingKey = own.require("sealing_key");
        metricsToken = own.require("metrics_token");
    }

    /** Empty if they are missing or damaged. */
    static Optional<StoreSettings> read(Path folder) throws IOException {
        SortedMap<String, byte[]> files = filesIn(folder);
        byte[] recorded = files.remove(CHECKSUM);
        return Arrays.equals(recorded, checksumOf(files))
                ? Optional.of(new StoreSettings(
                        files, ConfFile.read(folder.resolve(OWN)).defaults()))
                : Optional.empty();
    }

    private static SortedMap<String, byte[]> filesIn(Path folder) throws IOException {
        SortedMap<String, byte[]> files = new TreeMap<>();
        for (Path file : Folders.entries(folder)) {
            files.put(Folders.nameOf(file), Files.readAllBytes(file));
        }
        return files;
    }

    private static byte[] checksumOf(SortedMap<String, byte[]> files) {
        return Text.encode(Sha256.hex(Text.encode(files.entrySet().stream()
                .map(file -> file.getKey() + " " + Sha256.hex(file.getValue()))
                .collect(Collectors.joining("\n")))));
    }

    /** Those of a new store, made in a private, empty folder. */
    static StoreSettings create(Path draft, StoreProtection protection, int firstStoragePort) throws IOException {
        String sealingKey = ClusterFolder.secret();
        Files.writeString(draft.resolve(OWN), """
 [DEFAULT]
 id = %s
 disks = %s
 protection = %s
 first_storage_port = %s
 sealing_key = %s
 metrics_token = %s
 """.formatted(
                        ClusterFolder.secret().substring(0, 8),
                        protection.disks(),
                        protection.text(),
                        firstStoragePort,
                        sealingKey,
                        ClusterFolder.secret()));
        Files.writeString(draft.resolve("swift.conf"), StoreConfs.swift(protection));
        Files.writeString(draft.resolve(StoreConfs.FOR_COMMANDS), StoreConfs.forCommands(sealingKey));
        try (var certificates = new TaskGroup(1)) {
            Future<Path> written = certificates.submit(() -> certify(draft));
            buildRings(draft, protection, firstStoragePort);
            certificates.finish();
            return new StoreSettings(
                    filesIn(TaskGroup.resultOf(written)),
                    ConfFile.read(draft.resolve(OWN)).defaults());
        }
    }

    private static Path certify(Path draft) throws IOException {
        var authority = Authority.create(Instant.now());
        write(draft, "ca", authority.identity());
        write(draft, "node", authority.node("node", List.of(StoreConfs.LOOPBACK), Instant.now()));
        return draft;
    }

    private static void buildRings(Path draft, StoreProtection protection, int firstStoragePort) throws IOException {
        List<RedundancyScheme> policies = protection.policies();
        for (int index = 0; index < policies.size(); index++) {
            buildRing(
                    draft,
                    index == 0 ? "object" : "object-" + index,
                    policies.get(index).width(),
                    protection.disks(),
                    firstStoragePort);
        }
        buildRing(draft, "layouts", Math.min(WIDEST_LAYOUT, protection.disks()), protection.disks(), firstStoragePort);
        for (String server : List.of("container", "account")) {
            buildRing(
                    draft,
                    server,
                    protection.records().width(),
                    protection.disks(),
                    firstStoragePort + StoreConfs.SERVERS.indexOf(server));
        }
    }

    static void write(Path folder, String name, Identity identity) throws IOException {
        Files.writeString(folder.resolve(name + ".pem"), identity.certificatePem());
        Files.writeString(folder.resolve(name + ".key"), identity.keyPem());
    }

    private static void buildRing(Path draft, String name, int width, int disks, int port) throws IOException {
        var builder = new RingBuilder(PART_POWER, width, 1, InstantSource.system());
        for (int disk = 1; disk <= disks; disk++) {
            builder.add(new Device(
                    -1,
                    1,
                    1,
                    StoreConfs.LOOPBACK,
                    port,
                    StoreConfs.LOOPBACK,
                    port,
                    StoreConfs.deviceName(disk),
                    100,
                    ""));
        }
        if (name.equals("layouts")) {
            builder.spreadPrefixes();
        }
        builder.rebalance(1);
        builder.save(draft.resolve(name + ".builder"));
        builder.ring().write(draft.resolve(name + ".ring.gz"));
    }

    void copyInto(Path folder) throws IOException {
        for (Map.Entry<String, byte[]> file : files.entrySet()) {
            Files.write(folder.resolve(file.getKey()), file.getValue());
        }
    }

    /** Takes the place of a damaged copy. */
    void saveAs(Path folder) throws IOException {
        for (Path damaged : Folders.entries(folder)) {
            Files.delete(damaged);
        }
        try (var draft = new StagingFolder(folder)) {
            copyInto(draft.folder());
            Files.write(draft.folder().resolve(CHECKSUM), checksumOf(files));
            draft.publish();
        }
    }
}
