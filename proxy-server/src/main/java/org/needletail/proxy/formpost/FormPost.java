package org.needletail.proxy.formpost;

import java.io.EOFException;
import java.io.IOException;
import java.util.Optional;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.signing.SignatureCheck;
import org.needletail.transport.Handler;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.mime.MalformedMimeException;
import org.needletail.transport.mime.MimeReader;
import org.needletail.transport.mime.Parameterized;
import org.needletail.transport.stream.BodyTooLargeException;

/** {@code formpost}: takes a POST of {@code multipart/form-data} as a form with files to store. */
public final class FormPost implements Handler {
    private final FilterContext context;
    private final SignatureCheck signatures;

    public FormPost(FilterContext context) {
        this.context = context;
        signatures = new SignatureCheck(context);
        context.capabilities().announce("formpost", signatures.describe());
    }

    @Override
    public Response handle(Request request) throws IOException {
        if (!request.is("POST")) {
            return context.next().handle(request);
        }
        Parameterized type = Parameterized.parse(request.headers().get(Http.CONTENT_TYPE, ""));
        Optional<ApiPath> path = context.apiPath(request);
        if (path.isEmpty()
                || !type.value().equals("multipart/form-data")
                || type.parameter("boundary").isEmpty()) {
            return context.next().handle(request);
        }
        try (MimeReader parts = MimeReader.open(request.body(), type.parameter("boundary"))) {
            return new Submission(context, signatures, request, path.get()).process(parts);
        } catch (MalformedMimeException | EOFException | BodyTooLargeException e) {
            throw invalid("malformed form: " + e.getMessage());
        }
    }

    static HttpError invalid(String cause) {
        return new HttpError(400, "FormPost: " + cause);
    }
}
