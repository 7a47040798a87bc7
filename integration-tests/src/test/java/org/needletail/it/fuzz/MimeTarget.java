package org.needletail.it.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.needletail.common.Text;
import org.needletail.transport.Headers;
import org.needletail.transport.mime.MalformedMimeException;
import org.needletail.transport.mime.MimeReader;

/** How a body is cut changes nothing, and documents that are written out again read the same. */
final class MimeTarget implements FuzzTarget {
    private record Document(Map<String, String> headers, String content) {}

    @Override
    public List<byte[]> seeds() {
        return Inputs.of(
                "\3--edge\r\nX-Document: object body\r\n\r\nnearly\r\n--edg\r\n--edge\r\nName: é\r\n\r\n{}\r\n--edge--",
                "\20preamble\r\n--edge padding\r\n\r\n\r\n--edge--\r\nepilogue");
    }

    @Override
    public boolean check(byte[] input) throws IOException {
        byte[] body = Inputs.rest(input);
        Optional<List<Document>> documents = read(body, Integer.MAX_VALUE);
        assertThat(read(body, 1 + Inputs.tag(input))).isEqualTo(documents);
        if (documents.isPresent()) {
            List<Document> bare = documents.get().stream()
                    .map(each -> new Document(Map.of(), each.content))
                    .toList();
            String again = bare.stream()
                    .map(each -> "--edge\r\n\r\n" + each.content + "\r\n")
                    .collect(Collectors.joining());
            assertThat(read(Text.encode(again + "--edge--"), 7)).contains(bare);
        }
        return documents.isPresent();
    }

    private static Optional<List<Document>> read(byte[] body, int pieceSize) throws IOException {
        var pieces = new Pieces(body, pieceSize);
        try (MimeReader reader = MimeReader.open(pieces, "edge")) {
            List<Document> documents = new ArrayList<>();
            for (Headers headers = reader.next(); headers != null; headers = reader.next()) {
                documents.add(new Document(
                        headers.asMap(), Text.decode(reader.document().readAll(body.length))));
            }
            return Optional.of(documents);
        } catch (MalformedMimeException refused) {
            return Optional.empty();
        } finally {
            pieces.requireReleased();
        }
    }
}
