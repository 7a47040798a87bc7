package org.needletail.cluster.wire;

import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.layer.StoreException;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.node.server.Backend;
import org.needletail.transport.Headers;
import org.needletail.transport.Response;

/** Turns the answer that nodes agree on into a layer's failure. */
public final class Refusals {
    private static final int MAX_EXPLANATION = 1 << 20;

    private Refusals() {}

    /** The answer must be in memory. */
    public static Response requireSuccess(Response answer) throws IOException {
        if (answer.isSuccess()) {
            return answer;
        }
        Headers headers = answer.headers();
        throw switch (answer.status()) {
            case 404 ->
                new StoreException.NotFound(
                        headers.timestamp(Backend.DELETE_TIMESTAMP)
                                .or(() -> headers.timestamp(Backend.CHANGED_AT))
                                .orElse(Timestamp.ZERO),
                        ListingCodec.isDeletedAccount(answer));
            case 403 ->
                ListingCodec.isDeletedAccount(answer)
                        ? new StoreException.NotFound(Timestamp.ZERO, true)
                        : new StoreException.Protected(explanation(answer));
            case 409 -> new StoreException.Conflict();
            case 412 -> new StoreException.PreconditionFailed(explanation(answer));
            case 501 -> new StoreException.Unsupported(explanation(answer));
            default ->
                answer.status() / 100 == 4
                        ? new StoreException.Invalid(explanation(answer))
                        : new StoreException.Unavailable(null);
        };
    }

    /** Null for a stock page. */
    private static @Nullable String explanation(Response answer) throws IOException {
        String text = Text.decode(answer.body().readAll(MAX_EXPLANATION));
        return text.isEmpty() || text.startsWith("<html>") ? null : text;
    }
}
