package org.needletail.proxy.tempurl;

import java.io.IOException;
import java.time.InstantSource;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import org.needletail.cluster.queue.ExpiryQueue;
import org.needletail.common.Text;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.lifepoints.Retention;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.signing.SignatureCheck;
import org.needletail.proxy.signing.SignedAccess;
import org.needletail.transport.Handler;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** {@code tempurl}: lets a request with a valid signature through without a token. */
public final class TempUrl implements Handler {
    /** Each would let a writer reach an object that was not signed. */
    private static final List<String> FORBIDDEN =
            List.of(MetadataKeys.DYNAMIC_LARGE_OBJECT, "X-Symlink-Target", "X-Copy-From");

    private static final String DISPOSITION = "Content-Disposition";

    private final Handler next;
    private final InstantSource clock;
    private final SignatureCheck signatures;
    private final List<String> methods;
    private final HeaderRules incoming;
    private final HeaderRules outgoing;

    public TempUrl(FilterContext context) {
        next = context.next();
        clock = context.environment().clock();
        signatures = new SignatureCheck(context);
        Map<String, Object> info = new LinkedHashMap<>();
        BiFunction<String, String, List<String>> announced = (setting, fallback) -> {
            List<String> words = Text.splitWords(context.conf().text(setting, fallback));
            info.put(setting, words);
            return words;
        };
        methods = announced.apply("methods", "GET HEAD PUT POST DELETE");
        incoming = new HeaderRules(
                announced.apply("incoming_remove_headers", "x-timestamp x-open-expired"),
                announced.apply("incoming_allow_headers", ""));
        outgoing = new HeaderRules(
                announced.apply("outgoing_remove_headers", "x-object-meta-*"),
                announced.apply("outgoing_allow_headers", "x-object-meta-public-*"));
        info.putAll(signatures.describe());
        context.capabilities().announce("tempurl", info);
    }

    @Override
    public Response handle(Request request) throws IOException {
        if (!TempUrlParameters.isMadeBy(request) || request.is("OPTIONS")) {
            return next.handle(request);
        }
        TempUrlParameters claim = TempUrlParameters.read(request, clock.instant())
                .filter(_ -> methods.contains(request.method()))
                .orElseThrow(TempUrl::invalid);
        ApiPath signer = signatures
                .signer(claim.object(), claim.signature(), claim.messages())
                .orElseThrow(TempUrl::invalid);
        for (String header : FORBIDDEN) {
            if (!request.isRead() && request.headers().has(header)) {
                throw HttpError.html(400, "The header '" + header + "' is not allowed in this tempurl");
            }
        }
        // Web mode would turn a signed folder into a listing, and a query could ask for a manifest or another version.
        request.headers().removeIf(incoming::removes).remove("X-Web-Mode");
        if (!request.isRead() && request.headers().has(Retention.HEADER)) {
            throw new HttpError(403, "A temporary URL cannot set lifepoints. Give the container a default.");
        }
        // A read gives the current object, as Swift's clients expect. A write would strike the wrong version.
        if (!request.isRead() && request.query().has("version-id")) {
            throw new HttpError(400, "A temporary URL reaches only the current object, and takes no version-id.");
        }
        Response response = next.handle(request.withQuery(Query.NONE)
                .with(Authorizer.class, new SignedAccess(claim.object(), signer, !request.isRead())));
        response.headers().removeIf(outgoing::removes);
        if (request.isRead() && response.isSuccess()) {
            response.header(
                            DISPOSITION,
                            Disposition.of(request, response.headers().get(DISPOSITION, "")))
                    .header("Expires", Http.date(Math.min(claim.expires(), ExpiryQueue.LATEST)));
        }
        return response;
    }

    private static HttpError invalid() {
        return Authorizer.unauthorized(
                "unknown", Response.of(401, Response.HTML, Text.encode("401 Unauthorized: Temp URL invalid\n")));
    }
}
