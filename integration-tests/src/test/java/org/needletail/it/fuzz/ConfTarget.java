package org.needletail.it.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.needletail.common.Text;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.conf.Section;
import org.needletail.common.conf.SwiftConf;

/** Every fault is one line that names the file, values stay small, and CRLF changes nothing. */
final class ConfTarget implements FuzzTarget {
    private static final int MAX_VALUE = 1 << 17;
    /** Each lookup is linear in the file, so to try every one would not be. */
    private static final int MAX_TRIED = 6;

    private final Path file;

    ConfTarget(Path scratch) {
        file = scratch.resolve("swift.conf");
    }

    @Override
    public List<byte[]> seeds() {
        return Inputs.of("""
                [DEFAULT]
                root = /srv%%
                devices: %(root)s/%(root)s/%(here)s
                [filter:x]
                use = egg:swift#slo
                set root = 0.5
                get other = root
                list = a,
                  b
                [swift-hash]
                swift_hash_path_suffix = secret
                """, """
                \uFEFF[swift-hash]
                swift_hash_path_prefix = %(a)s%(a)s
                a = %(b)s%(b)s
                b = c
                [swift-constraints]
                max_meta_count = 9
                [lifepoints]
                policy.replicas = min:2 max: 9
                [storage-policy:0]
                name = gold
                aliases = one, two
                default = yes
                [storage-policy:1]
                name = ec
                policy_type = erasure_coding
                ec_type = isa_l_rs_vand
                ec_num_data_fragments = 4
                ec_num_parity_fragments = 2
                """);
    }

    @Override
    public boolean check(byte[] input) throws IOException {
        Optional<ConfFile> read = read(input);
        if (read.isEmpty()) {
            return false;
        }
        ConfFile conf = read.get();
        boolean taken = attempt(() -> SwiftConf.from(conf)).isPresent();
        attempt(() -> conf.filterOf("x"));
        assertThat(conf.review()).allMatch(finding -> finding.text().startsWith(file.toString()));
        List<Object> values = values(conf);
        String text = Text.decode(input);
        if (text.indexOf('\r') < 0 && Text.isUtf8(text)) {
            assertThat(values(read(Text.encode(text.replace("\n", "\r\n"))).orElseThrow()))
                    .isEqualTo(values);
        }
        return taken;
    }

    private Optional<ConfFile> read(byte[] content) throws IOException {
        Files.write(file, content);
        return attempt(() -> ConfFile.read(file));
    }

    private List<Object> values(ConfFile conf) {
        List<Object> values = new ArrayList<>();
        Stream.concat(Stream.of("DEFAULT"), conf.sectionNames().stream())
                .limit(MAX_TRIED)
                .flatMap(name -> attempt(() -> conf.section(name)).stream())
                .forEach(section ->
                        section.keys().stream().limit(MAX_TRIED).forEach(key -> values.add(asEachType(section, key))));
        return values;
    }

    private List<Object> asEachType(Section section, String key) {
        Optional<String> text = attempt(() -> section.text(key, ""));
        if (text.isEmpty()) {
            return List.of();
        }
        assertThat(text.get().length()).isLessThan(MAX_VALUE);
        return List.of(
                text,
                attempt(() -> section.bool(key, false)),
                attempt(() -> section.integer(key, 0, 0, 100)),
                attempt(() -> section.seconds(key, 0)),
                attempt(() -> section.path(key, "")));
    }

    private <T> Optional<T> attempt(Supplier<T> step) {
        try {
            return Optional.of(step.get());
        } catch (ConfigException refused) {
            assertThat(refused.getMessage()).startsWith(file.toString()).doesNotContain("\n");
            return Optional.empty();
        }
    }
}
