package org.needletail.transport.mime;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.needletail.common.Text;
import org.needletail.transport.stream.Body;

class MimeReaderTest {
    private static Body inPieces(byte[] bytes, Random random) {
        List<Body.Source> pieces = new ArrayList<>();
        int from = 0;
        while (from < bytes.length) {
            byte[] piece = Arrays.copyOfRange(bytes, from, Math.min(bytes.length, from + 1 + random.nextInt(20)));
            pieces.add(() -> Body.of(piece));
            from += piece.length;
        }
        return Body.concat(pieces.iterator());
    }

    /** Full of things that are nearly the boundary. */
    private static String trickyText(Random random) {
        List<String> parts = List.of("\r", "\r\n", "\r\n-", "\r\n--", "\r\n--edg", "x--edge", "x");
        return random.ints(random.nextInt(30), 0, parts.size())
                .mapToObj(parts::get)
                .collect(Collectors.joining());
    }

    @Property(seed = "1", tries = 500)
    void documentsComeOutWholeHoweverTheBodyIsCut(@ForAll long seed) throws IOException {
        var random = new Random(seed);
        List<String> documents = List.of(trickyText(random), trickyText(random));
        String body = documents.stream()
                        .map(text -> "--edge\r\nName: é\r\n\r\n" + text + "\r\n")
                        .collect(Collectors.joining())
                + "--edge--";

        try (MimeReader reader = MimeReader.open(inPieces(Text.encode(body), random), "edge")) {
            for (String document : documents) {
                assertThat(reader.next().get("name")).isEqualTo("é");
                assertThat(reader.document((long) random.nextInt(2) * random.nextInt(document.length() + 1))
                                .readAll(1000))
                        .asString(UTF_8)
                        .isEqualTo(document);
            }
            assertThat(reader.next()).isNull();
        }
    }

    @Test
    void aLineThatIsCutOrEndlessIsMalformedToo() {
        for (String text : List.of("--edge pad", "--edge\r\nName: cu", "--edge\r\n" + "x".repeat(9000))) {
            try (MimeReader reader = MimeReader.open(Body.of(Text.encode(text)), "edge")) {
                assertThatThrownBy(reader::next)
                        .isInstanceOf(MalformedMimeException.class)
                        .hasMessageContaining("line");
            }
        }
    }

    @Test
    void aDocumentThatIsShorterThanVouchedForIsAnError() throws IOException {
        try (MimeReader reader = MimeReader.open(Body.of(Text.encode("--edge\r\n\r\nshort\r\n--edge--")), "edge")) {
            assertThat(reader.next()).isNotNull();
            assertThatThrownBy(() -> reader.document(6).drain()).isInstanceOf(MalformedMimeException.class);
        }
    }

    @Test
    void aDocumentWithoutItsClosingBoundaryIsAnError() throws IOException {
        try (MimeReader reader =
                MimeReader.open(Body.of(Text.encode("--edge\r\n\r\nsome text that is cut\r\n--ed")), "edge")) {
            assertThat(reader.next()).isNotNull();
            assertThatThrownBy(() -> reader.document().drain()).isInstanceOf(MalformedMimeException.class);
        }
    }
}
