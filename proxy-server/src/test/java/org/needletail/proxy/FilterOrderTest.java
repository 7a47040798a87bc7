package org.needletail.proxy;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.common.conf.ConfigException;

class FilterOrderTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "staticweb",
                "copy",
                "container_quotas",
                "account_quotas",
                "slo",
                "dlo",
                "versioned_writes",
                "symlink"
            })
    void aFilterThatNeedsToKnowTheCallerIsRefusedInFrontOfTempauth(String filter) throws IOException {
        try (MemoryProxy cluster = MemoryProxy.create()
                .edit("proxy.conf", " " + filter + " ", " ")
                .edit("proxy.conf", " tempauth ", " " + filter + " tempauth ")) {
            assertThatThrownBy(() -> cluster.startAll())
                    .isInstanceOf(ConfigException.class)
                    .hasMessageContainingAll("has " + filter + " before tempauth", "put tempauth before");
        }
    }
}
