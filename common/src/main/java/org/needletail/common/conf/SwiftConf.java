package org.needletail.common.conf;

import java.nio.file.Files;
import java.nio.file.Path;
import org.needletail.common.PathHasher;

/** What {@code swift.conf} says, which must be the same on every host. Its folder also holds the rings. */
public record SwiftConf(Path file, PathHasher hasher, Constraints constraints, Policies policies) {
    public static SwiftConf read(Path swiftDir) {
        Path file = swiftDir.resolve("swift.conf");
        if (!Files.exists(file)) {
            throw new ConfigException(
                    file + ": no such file; set swift_dir to the folder with swift.conf and the rings");
        }
        ConfFile conf = ConfFile.read(file);
        Section hash = conf.section("swift-hash");
        String prefix = hash.find("swift_hash_path_prefix").orElse("");
        String suffix = hash.find("swift_hash_path_suffix").orElse("");
        if (prefix.isEmpty() && suffix.isEmpty()) {
            throw hash.problem(
                    "swift_hash_path_suffix", "is missing; set it to a long random secret, and never change it");
        }
        return new SwiftConf(
                file,
                new PathHasher(prefix, suffix),
                Constraints.from(conf.section("swift-constraints")),
                Policies.from(conf));
    }
}
