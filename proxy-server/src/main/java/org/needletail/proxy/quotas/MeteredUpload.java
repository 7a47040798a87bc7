package org.needletail.proxy.quotas;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.transport.Handler;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;

/** An object's PUT, held to quotas of bytes and of objects. A body of unknown length is charged as it arrives. */
record MeteredUpload(Request request, ApiPath path, List<Charge> bytes, List<Charge> objects) {
    Response send(Handler next) throws IOException {
        if (bytes.isEmpty() && objects.isEmpty()) {
            return next.handle(request);
        }
        // Only those who may write take room from others, or learn how full the place is.
        Authorizer.check(request, path);
        boolean stored = false;
        try {
            add(bytes, request.contentLength().orElse(0));
            add(objects, 1);
            Response response =
                    next.handle(request.isChunked() && !bytes.isEmpty() ? request.withBody(metered()) : request);
            stored = response.isSuccess();
            return response;
        } finally {
            for (List<Charge> charges : List.of(bytes, objects)) {
                for (Charge charge : charges) {
                    charge.settle(stored);
                }
            }
        }
    }

    /** Answers 413 if so much more does not fit. */
    private static void add(List<Charge> charges, long more) {
        for (Charge charge : charges) {
            if (!charge.tryAdd(more)) {
                charge.recount();
                if (!charge.tryAdd(more)) {
                    throw HttpError.html(413, "Upload exceeds quota.");
                }
            }
        }
    }

    private Body metered() {
        return new Body() {
            @Override
            public @Nullable ByteBuf read() throws IOException {
                ByteBuf piece = request.body().read();
                if (piece != null) {
                    try {
                        add(bytes, piece.readableBytes());
                    } catch (RuntimeException e) {
                        piece.release();
                        throw e;
                    }
                }
                return piece;
            }

            @Override
            public void close() {
                request.body().close();
            }
        };
    }
}
