package org.needletail.diskfile;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.needletail.common.Timestamp;

class FolderStateTest {
    private static List<String> words(String text) {
        return text == null ? List.of() : List.of(text.split(" "));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            false | 1.data 2.data                       | 2.data     | 1.data
            false | 1.data 2.ts 2.meta                  |            | 1.data 2.meta
            false | 2.data 2.ts                         |            | 2.data
            false | 1.ts 2.data 1.meta 3.meta 4.meta    | 2.data     | 1.ts 1.meta 3.meta
            false | 1.data 2+0.meta 3.meta 4.meta       | 1.data     | 3.meta
            false | 1.data 1_1.data                     | 1_1.data   | 1.data
            true  | 1#0.data 1.durable 2#0.data         | 1#0.data   |
            true  | 1#0.data 1.durable 2#0.data 2.durable | 2#0.data | 1#0.data 1.durable
            true  | 1#0#d.data 2#3#d.data 2#1.data      | 2#3#d.data | 1#0#d.data
            true  | 1.ts 2#0.data                       |            |
            true  | 1#0.data 1.durable 2.ts             |            | 1#0.data 1.durable
            true  | 1#0.data 1.durable 2.durable        | 1#0.data   | 2.durable
            true  | 1.ts 2.durable                      |            | 2.durable
            true  | 2.durable                           |            | 2.durable
            """)
    void theNamesAloneSayWhatIsServedAndWhatMayGo(boolean erasureCoded, String names, String served, String obsolete) {
        FolderState state = FolderState.of(words(names), erasureCoded);

        assertThat(FileSelector.DURABLE.choose(state).map(ObjectFile::name).orElse(null))
                .isEqualTo(served);
        assertThat(state.obsolete()).extracting(ObjectFile::name).containsExactlyInAnyOrderElementsOf(words(obsolete));
    }

    @Test
    void anUncommittedArchiveIsChosenOnlyByPreference() {
        FolderState state = FolderState.of(words("1#0.data 1.durable 2#0.data 2#4.data"), true);

        assertThat(FileSelector.preferring(Map.of(Timestamp.parse("2"), Set.of(4)))
                        .choose(state)
                        .orElseThrow()
                        .name())
                .isEqualTo("2#0.data");
        assertThat(FileSelector.preferring(Map.of(Timestamp.parse("2"), Set.of(0, 4)))
                        .choose(state)
                        .orElseThrow()
                        .name())
                .isEqualTo("1#0.data");
    }

    @Test
    void aNameThatMeansNothingIsNeitherServedNorRemoved() {
        FolderState state = FolderState.of(words("notes.txt x.data 3#1.data 3.durable 1.data"), false);

        assertThat(state.strays()).containsExactly("notes.txt", "x.data", "3#1.data", "3.durable");
        assertThat(state.obsolete()).isEmpty();
    }
}
