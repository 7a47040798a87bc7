package org.needletail.proxy.formpost;

import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.needletail.common.Text;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.pipeline.Subrequests;
import org.needletail.proxy.signing.SignatureCheck;
import org.needletail.proxy.signing.SignedAccess;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.mime.MimeReader;
import org.needletail.transport.mime.Parameterized;
import org.needletail.transport.stream.Body;

/** One posted form. Each file is checked against the fields that came before it, and streamed to its object. */
final class Submission {
    private final FilterContext context;
    private final SignatureCheck signatures;
    private final Request request;
    private final ApiPath path;
    private final FormFields fields = new FormFields();

    Submission(FilterContext context, SignatureCheck signatures, Request request, ApiPath path) {
        this.context = context;
        this.signatures = signatures;
        this.request = request;
        this.path = path;
    }

    Response process(MimeReader parts) throws IOException {
        var outcome = new FormResult(400, "no files to process", new Headers());
        long files = 0;
        for (Headers part = parts.next(); part != null; part = parts.next()) {
            Parameterized disposition = Parameterized.parse(part.get("Content-Disposition", ""));
            String filename = disposition.parameter("filename");
            if (filename.isEmpty() || !disposition.value().equals("form-data")) {
                fields.read(disposition.parameter("name"), parts.document());
                continue;
            }
            outcome = ++files > fields.number(FormFields.MAX_FILE_COUNT)
                    ? new FormResult(400, "max file count exceeded", outcome.corsHeaders())
                    : store(filename, part, parts.document());
            if (outcome.status() / 100 != 2) {
                break;
            }
        }
        String redirect = fields.text(FormFields.REDIRECT);
        // Else anyone could send browsers anywhere, in this cluster's name.
        return redirect.isEmpty() || signer().isEmpty() ? outcome.asText() : outcome.asRedirect(redirect);
    }

    private FormResult store(String filename, Headers part, Body content) throws IOException {
        var body = new FormFileBody(content, fields.number(FormFields.MAX_FILE_SIZE));
        Headers headers = fields.objectHeaders(part).set(Http.TRANSFER_ENCODING, "chunked");
        if (fields.number(FormFields.EXPIRES)
                <= context.environment().clock().instant().getEpochSecond()) {
            throw unauthorized("Form Expired");
        }
        ApiPath signer = signer().orElseThrow(() -> unauthorized("Invalid Signature"));
        if (filename.indexOf('\0') >= 0) {
            return new FormResult(412, "", new Headers());
        }
        ApiPath object = path.toObject(path.containerName(), Objects.toString(path.object(), "") + filename);
        Request put = Subrequests.of(request, "PUT", object)
                .withBody(body)
                .with(Authorizer.class, new SignedAccess(object, signer, true));
        put.headers().setAll(headers);
        Response stored = Subrequests.call(context.next(), put);
        body.check();
        return new FormResult(stored.status(), "", stored.headers().select(name -> name.startsWith("Access-Control-")));
    }

    private Optional<ApiPath> signer() {
        return signatures.signer(path, fields.text(FormFields.SIGNATURE), List.of(fields.signedText(request.path())));
    }

    private static HttpError unauthorized(String cause) {
        return Authorizer.unauthorized("unknown", Response.of(401, Response.HTML, Text.encode("FormPost: " + cause)));
    }
}
