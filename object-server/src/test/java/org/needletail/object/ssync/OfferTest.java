package org.needletail.object.ssync;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.FolderState;

class OfferTest {
    private static final String HASH = "0123456789abcdef0123456789abcdef";

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "2                   |                           | d",
                "2 m:186a0           | 1.ts                      | dm",
                "2 m:186a0           | 2.ts                      | ",
                "2                   | 2#1#d.data                | ",
                "2                   | 2#0#d.data                | d",
                "2                   | 3#0#d.data                | ",
                "2                   | 3#1.data                  | d",
                "2 durable:False     | 2#1.data                  | ",
                "2_1                 | 2#1#d.data                | d",
                "2_1 m:186a0         | 2_1#1#d.data 3.meta       | ",
                "2 m:186a0,t:186a0   | 2#1#d.data 4.meta         | m",
                "2 m:186a0__1        | 2#1#d.data 3.meta         | m"
            })
    void theHolderOfIndexOneWantsWhatItLacks(String offer, String files, String wanted) throws IOException {
        FolderState here = FolderState.of(files == null ? List.of() : List.of(files.split(" ")), true);

        assertThat(Offer.parse(HASH + " " + offer).wantedBy(here, 1).encode()).isEqualTo(wanted == null ? "" : wanted);
    }

    @ParameterizedTest
    @CsvSource({"2, 2, 2", "2, 4, 3", "2_5, 4, 3", "2_5, 4_1, 2_5", "2, 2_1, 2"})
    void anOfferSurvivesTheWire(String data, String meta, String type) throws IOException {
        var offer = new Offer(HASH, Timestamp.parse(data), Timestamp.parse(meta), Timestamp.parse(type), false);

        assertThat(Offer.parse(offer.encode())).isEqualTo(offer);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "not-a-hash 1", HASH, HASH + " x", HASH + " 1 m:z", HASH + " 1 m:-fffffff"})
    void aMalformedOfferIsRefused(String line) {
        assertThatThrownBy(() -> Offer.parse(line)).isInstanceOf(IOException.class);
    }
}
