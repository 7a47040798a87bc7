package org.needletail.object.ssync;

import io.netty.buffer.ByteBuf;
import java.io.EOFException;
import java.io.IOException;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.wire.UpdateRoute;
import org.needletail.common.Text;
import org.needletail.common.Urls;
import org.needletail.diskfile.ObjectFile;
import org.needletail.diskfile.Partition;
import org.needletail.node.server.Backend;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.BodyReader;

/** Reads the updates of a conversation, as requests for the object server. */
final class SubRequests {
    private static final Set<String> METHODS = Set.of("PUT", "POST", "DELETE");
    private static final int MAX_HEAD = 1 << 20;

    private final BodyReader in;
    private final Partition partition;
    private final int index;
    private final boolean plainHeaders;

    SubRequests(BodyReader in, Partition partition, int index, boolean plainHeaders) {
        this.in = in;
        this.partition = partition;
        this.index = index;
        this.plainHeaders = plainHeaders;
    }

    /** Null after the last. The body of the one before must have been read to its end. */
    @Nullable
    Request next() throws IOException {
        String line = Ssync.readLine(in);
        if (line.equals(Ssync.UPDATES_END)) {
            return null;
        }
        String[] words = line.split(" ", 2);
        if (words.length < 2 || !METHODS.contains(words[0]) || !words[1].startsWith("/")) {
            throw Ssync.unexpected(line);
        }
        Headers headers = readHeaders();
        boolean put = words[0].equals("PUT");
        long length = headers.number(Http.CONTENT_LENGTH).orElse(put ? -1 : 0);
        if (length < 0 || (length > 0 && !put)) {
            throw new IOException("a " + words[0] + " has a missing or wrong Content-Length");
        }
        String noCommit = headers.get(Backend.NO_COMMIT);
        headers.removeIf(name -> name.startsWith(Backend.PREFIX)
                || name.equals(Http.TRANSFER_ENCODING)
                || UpdateRoute.isRouteHeader(name));
        headers.set(
                        Backend.REPLICATION_HEADERS,
                        String.join(" ", headers.asMap().keySet()))
                .set(Backend.NO_COMMIT, noCommit)
                .set(Backend.REPLICATION, "True")
                .set(Backend.POLICY_INDEX, partition.policy().index())
                .set(Backend.SSYNC_FRAGMENT_INDEX, index == ObjectFile.NO_INDEX ? null : Integer.toString(index));
        String path = "/" + partition.disk().name() + "/" + partition.number() + Urls.unquote(words[1]);
        return Request.of(words[0], path).withHeaders(headers).withBody(body(length));
    }

    private Headers readHeaders() throws IOException {
        var headers = new Headers();
        int size = 0;
        for (String line = Ssync.readLine(in); !line.isEmpty(); line = Ssync.readLine(in)) {
            int colon = line.indexOf(':');
            size += line.length();
            if (colon < 1 || size > MAX_HEAD) {
                throw new IOException("an update's headers are malformed or too long");
            }
            int start = line.startsWith(" ", colon + 1) ? colon + 2 : colon + 1;
            headers.set(asStored(line.substring(0, colon)), asStored(line.substring(start)));
        }
        return headers;
    }

    /** Swift 2.30 on Python 3 encodes what is already UTF-8 once more. Other versions' text does not decode twice. */
    private String asStored(String text) {
        String once = plainHeaders ? text : Text.fromLatin1(text);
        return Text.isUtf8(once) ? once : text;
    }

    private Body body(long length) {
        return new Body() {
            private long left = length;

            @Override
            public @Nullable ByteBuf read() throws IOException {
                ByteBuf piece = left == 0 ? null : in.read(left);
                if (piece == null && left > 0) {
                    throw new EOFException("an update's body ended " + left + " bytes early");
                }
                left -= piece == null ? 0 : piece.readableBytes();
                return piece;
            }

            @Override
            public void close() {
                // The conversation goes on.
            }
        };
    }
}
