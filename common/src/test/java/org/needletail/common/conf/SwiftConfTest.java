package org.needletail.common.conf;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.needletail.common.Md5;

class SwiftConfTest {
    private static final String HASH = "[swift-hash]\nswift_hash_path_prefix = pre\nswift_hash_path_suffix = suf\n";

    @TempDir
    Path dir;

    private SwiftConf read(String text) throws IOException {
        Files.writeString(dir.resolve("swift.conf"), text);
        return SwiftConf.read(dir);
    }

    @Test
    void withNoPoliciesThereIsTheLegacyOne() throws IOException {
        SwiftConf conf = read(HASH + "[swift-constraints]\nmax_file_size = 7\n");

        assertThat(conf.policies().defaultPolicy().name()).isEqualTo("Policy-0");
        assertThat(conf.constraints().maxFileSize()).isEqualTo(7);
        assertThat(conf.hasher().hash("/a/c/o")).isEqualTo(Md5.hex("pre/a/c/osuf".getBytes(UTF_8)));
    }

    @Test
    void aPolicyIsFoundByAnyAliasInAnyCase() throws IOException {
        Policies policies = read(HASH + """
                [storage-policy:0]
                name = gold
                deprecated = yes
                [storage-policy:7]
                name = cold
                aliases = deep, Ice
                default = yes
                policy_type = erasure_coding
                ec_type = isa_l_rs_cauchy
                ec_num_data_fragments = 5
                ec_num_parity_fragments = 2
                ec_object_segment_size = 4096
                """).policies();

        assertThat(policies.byName("ICE")).contains(policies.defaultPolicy());
        assertThat(policies.defaultPolicy().erasure()).contains(new ErasureScheme("isa_l_rs_cauchy", 5, 2, 4096));
        assertThat(policies.defaultPolicy().qualify("objects")).isEqualTo("objects-7");
        assertThat(policies.byIndex(0).orElseThrow().deprecated()).isTrue();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            [storage-policy:1]~name = a                                                | there is no [storage-policy:0]
            [storage-policy:0]~name = a~[storage-policy:1]~name = b                    | exactly one
            [storage-policy:0]~name = a~default = y~[storage-policy:1]~name = A        | already names policy 0
            [storage-policy:0]~name = a b                                              | letters, digits and dashes
            [storage-policy:0]~name = a~deprecated = yes                               | on the default policy
            [storage-policy:0]~name = a~ec_type = isa_l_rs_vand                        | on a replicated policy
            [storage-policy:0]~name = a~policy_type = erasure_coding~ec_type = x       | ec_num_data_fragments in [storage-policy:0] is missing
            [storage-policy:0]~name = a~policy_type = erasure_coding~ec_duplication_factor = 2 | duplicated fragments
            [storage-policy:x]~name = a                                                | needs an index
            """)
    void aWrongPolicyIsRefusedWithTheFileAndTheCause(String policies, String cause) {
        assertThatThrownBy(() -> read(HASH + policies.replace('~', '\n')))
                .isInstanceOf(ConfigException.class)
                .hasMessageContaining("swift.conf")
                .hasMessageContaining(cause);
    }

    @Test
    void aClusterWithoutASecretIsRefused() {
        assertThatThrownBy(() -> read("[swift-hash]\n")).hasMessageContaining("swift_hash_path_suffix");
    }
}
