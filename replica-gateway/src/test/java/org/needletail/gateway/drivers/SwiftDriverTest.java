package org.needletail.gateway.drivers;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.needletail.common.Json;

class SwiftDriverTest {
    @Test
    void aKeyThatNoHeaderCanCarryIsRefusedAndNotShown() {
        var settings = new DriverSettings(
                Json.read("{\"auth_url\": \"http://127.0.0.1:1/auth\", \"container\": \"c\", \"user\": \"u\"}")
                        .orElseThrow(),
                Json.read("{\"key\": \"sésame\"}").orElseThrow());

        assertThatThrownBy(() -> new SwiftDriver(settings))
                .hasMessageContaining("ASCII")
                .hasMessageNotContaining("sésame");
    }
}
