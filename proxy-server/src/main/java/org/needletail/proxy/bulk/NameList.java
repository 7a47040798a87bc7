package org.needletail.proxy.bulk;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.needletail.common.Text;
import org.needletail.common.Urls;
import org.needletail.proxy.progress.BulkException;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.BodyReader;
import org.needletail.transport.stream.BodyTooLargeException;

/** The body of a bulk delete: one percent-encoded name a line. */
final class NameList {
    private static final int ENCODED_BYTE = "%00".length();

    private NameList() {}

    /** All of it is read first, so that a list that is refused deletes nothing. */
    static List<String> read(Request request, BulkLimits limits) throws IOException {
        String type = request.headers().get(Http.CONTENT_TYPE, "");
        if (!type.isEmpty() && !type.startsWith("text/plain")) {
            throw new BulkException(406, "Send the list of names with Content-Type: text/plain");
        }
        List<String> names = new ArrayList<>();
        int maxLine = ENCODED_BYTE * limits.maxPathLength() + "\r\n".length();
        // The last line need not end.
        try (var lines =
                new BodyReader(Body.concat(List.<Body.Source>of(request::body, () -> Body.of(new byte[] {'\n'}))
                        .iterator()))) {
            int blank = 0;
            for (String line = lines.readLine(maxLine); line != null; line = lines.readLine(maxLine)) {
                String name = Urls.unquote(line.trim());
                if (Text.byteLength(name) > limits.maxPathLength()) {
                    throw tooLong();
                }
                if (name.isEmpty()) {
                    blank++;
                } else {
                    names.add(name);
                }
                if (Math.max(names.size(), blank - 1) > limits.maxDeletes()) {
                    throw new BulkException(413, "Maximum Bulk Deletes: " + limits.maxDeletes() + " per request");
                }
            }
        } catch (BodyTooLargeException e) {
            throw tooLong();
        }
        return names;
    }

    private static BulkException tooLong() {
        return new BulkException(400, "Invalid File Name");
    }
}
