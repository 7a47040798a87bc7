package org.needletail.common.conf;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.needletail.common.PathHasher;

/** What {@code swift.conf} says, which must be the same on every host. Its folder also holds the rings. */
public record SwiftConf(
        Path file,
        PathHasher hasher,
        Constraints constraints,
        Policies policies,
        Optional<Section> nodeTls,
        boolean openStoragePorts) {
    /** The section by which an operator allows storage ports without TLS on any address. */
    public static final String OPEN_STORAGE_PORTS = "open-storage-ports";

    private static final String NODE_TLS = "node-tls";

    public static SwiftConf read(Path swiftDir) {
        return from(fileIn(swiftDir));
    }

    public static ConfFile fileIn(Path swiftDir) {
        Path file = swiftDir.resolve("swift.conf");
        if (!Files.exists(file)) {
            throw new ConfigException(
                    file + ": no such file; set swift_dir to the folder with swift.conf and the rings");
        }
        return ConfFile.read(file);
    }

    public static SwiftConf from(ConfFile conf) {
        conf.sectionNames().stream()
                .filter(name -> name.startsWith("storage-policy:"))
                .forEach(name -> checkPolicy(conf.section(name)));
        Section hash = conf.section("swift-hash");
        String prefix = hash.find("swift_hash_path_prefix").orElse("");
        String suffix = hash.find("swift_hash_path_suffix").orElse("");
        if (prefix.isEmpty() && suffix.isEmpty()) {
            throw hash.problem(
                    "swift_hash_path_suffix", "is missing; set it to a long random secret, and never change it");
        }
        return new SwiftConf(
                conf.path(),
                new PathHasher(prefix, suffix),
                Constraints.from(conf.section("swift-constraints")),
                Policies.from(conf),
                nodeTls(conf),
                openStoragePorts(conf));
    }

    private static boolean openStoragePorts(ConfFile conf) {
        Section section = conf.section(OPEN_STORAGE_PORTS);
        // Put in the middle of another section, the line would take that one's settings away, from Swift too.
        for (String key : section.keys()) {
            if (!conf.defaults().keys().contains(key)) {
                throw section.problem(
                        key, "has no place there; move the line [" + OPEN_STORAGE_PORTS + "] to the end of the file");
            }
        }
        return conf.has(OPEN_STORAGE_PORTS);
    }

    private static Optional<Section> nodeTls(ConfFile conf) {
        Section section = conf.section(NODE_TLS);
        if (!conf.has(NODE_TLS)) {
            return Optional.empty();
        }
        List.of("ca_file", "cert_file", "key_file").forEach(section::require);
        return Optional.of(section);
    }

    private static void checkPolicy(Section policy) {
        // A lone policy is the default whatever this says, but to say so is no mistake.
        var _ = policy.bool("default", false);
        if (!policy.text("diskfile_module", "replication.fs")
                .matches("(egg:)?(swift#)?(replication|erasure_coding)\\.fs")) {
            throw policy.problem(
                    "diskfile_module", "names a disk format that Needletail cannot read; keep such a cluster on Swift");
        }
    }
}
