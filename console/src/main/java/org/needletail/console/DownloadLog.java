package org.needletail.console;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import org.needletail.transport.Http;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.CountedBody;

/** How the latest downloads went, by the ids that their pages gave them. */
final class DownloadLog {
    private static final int REMEMBERED = 1000;

    private final LinkedHashMap<String, String> states = new LinkedHashMap<>();

    /** {@code running}, {@code done}, {@code broken} or {@code unknown}. */
    synchronized String stateOf(String id) {
        return states.getOrDefault(id, "unknown");
    }

    private synchronized void set(String id, String state) {
        states.put(id, state);
        if (states.size() > REMEMBERED) {
            states.pollFirstEntry();
        }
    }

    Response watch(String id, Response download) {
        set(id, "running");
        var sent = new CountedBody(download.body());
        OptionalLong length = download.headers().number(Http.CONTENT_LENGTH);
        return download.withBody(new Body() {
            private boolean hasEnded;

            @Override
            public @Nullable ByteBuf read() throws IOException {
                ByteBuf piece = sent.read();
                hasEnded = piece == null;
                return piece;
            }

            @Override
            public void close() {
                sent.close();
                set(id, hasEnded || sent.count() == length.orElse(-1) ? "done" : "broken");
            }
        });
    }
}
