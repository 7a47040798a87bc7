package org.needletail.common;

import static org.assertj.core.api.Assertions.assertThat;

import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class UrlsTest {
    @Property(seed = "1")
    void anyBytesAreQuotedToPrintableAsciiAndBack(@ForAll byte[] bytes) {
        String quoted = Urls.quote(Text.decode(bytes));

        assertThat(quoted).matches("[A-Za-z0-9_.~/%-]*");
        assertThat(Text.encode(Urls.unquote(quoted))).isEqualTo(bytes);
    }

    @Test
    void aPercentSignWithoutTwoDigitsStandsForItself() {
        assertThat(Urls.unquote("100% %zz %41%4")).isEqualTo("100% %zz A%4");
    }
}
