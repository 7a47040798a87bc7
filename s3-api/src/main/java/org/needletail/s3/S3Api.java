package org.needletail.s3;

import java.io.IOException;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Urls;
import org.needletail.common.conf.ConfigException;
import org.needletail.node.Service;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.server.Backend;
import org.needletail.proxy.FilterCatalog;
import org.needletail.proxy.pipeline.Authentication;
import org.needletail.proxy.pipeline.AwsSignatures;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.pipeline.S3OnBehalf;
import org.needletail.proxy.pipeline.SigningUser;
import org.needletail.s3.auth.Requester;
import org.needletail.s3.auth.SignatureVerifier;
import org.needletail.s3.bucket.CorsRules;
import org.needletail.s3.form.FormUpload;
import org.needletail.s3.multipart.PartCollector;
import org.needletail.s3.store.BucketRegistrar;
import org.needletail.s3.store.S3Call;
import org.needletail.s3.store.S3Store;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.S3Error;
import org.needletail.s3.wire.S3Request;
import org.needletail.s3.wire.S3Settings;
import org.needletail.s3.wire.UnbuiltHeaders;
import org.needletail.transport.Conversation;
import org.needletail.transport.Handler;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** {@code s3api}: serves the requests that are S3's, and passes on the rest. */
public final class S3Api implements Service {
    /** They need no section in the conf. */
    public static final Set<String> DAEMONS = Set.of(PartCollector.NAME, BucketRegistrar.NAME);

    private final FilterContext context;
    private final S3Settings settings;
    private final S3Store store;
    private final SignatureVerifier signatures;
    private final S3Operations operations;
    private final List<Daemon> daemons;

    public S3Api(FilterContext context) {
        this.context = context;
        settings = S3Settings.from(context.conf());
        Authentication users = context.auth()
                .orElseThrow(() ->
                        new ConfigException("the pipeline has s3api, which checks signatures against the users of "
                                + FilterCatalog.authenticatingNames() + "; add that, or remove s3api"));
        store = S3Store.of(context, settings, users);
        signatures =
                new SignatureVerifier(users, settings, context.environment().clock());
        operations = new S3Operations(new FormUpload(signatures));
        daemons = List.of(PartCollector.daemon(store), BucketRegistrar.daemon(store));
        context.capabilities().announce("s3api", settings.describe());
    }

    @Override
    public Handler handler() {
        return request -> {
            if (request.attribute(S3OnBehalf.class).isPresent()) {
                return serve(S3Request.of(
                        request,
                        Urls.quote(request.path()),
                        List.copyOf(request.headers().asMap().entrySet()),
                        settings));
            }
            Conversation client =
                    isS3(request) ? request.attribute(Conversation.class).orElse(null) : null;
            return client == null
                    ? context.next().handle(request)
                    : serve(S3Request.of(request, client.rawTarget(), client.rawHeaders(), settings));
        };
    }

    /** Without a signature, it is S3's if it names a bucket where no filter has a path. */
    private boolean isS3(Request request) {
        if (AwsSignatures.areIn(request)
                || settings.bucketIn(request.headers().get(Http.HOST, "")).isPresent()) {
            return true;
        }
        String[] names = request.path().split("/", 3);
        return names.length > 1
                && !context.capabilities().isClaimed(names[1])
                && !request.headers().has("X-Auth-Token")
                && settings.isBucketName(names[1]);
    }

    private Response serve(S3Request request) {
        boolean isPreflight = request.http().is("OPTIONS");
        S3Operations.Operation operation = isPreflight
                ? new S3Operations.Operation(
                        "Preflight",
                        call -> corsRules(request, signatures.claimedBy(request).orElse(null))
                                .preflight(request))
                : operations.find(request);
        request.http().headers().set(Backend.S3_OPERATION, operation.name());
        SigningUser user = null;
        Response response;
        try {
            Requester requester =
                    isPreflight || operation.isRefusal() ? signatures.anonymous(request) : signatures.verify(request);
            user = requester.user();
            UnbuiltHeaders.refuse(
                    request.headers(), isPreflight || request.http().isRead());
            response = operation.action().serve(new S3Call(store, request, requester));
        } catch (IOException | RuntimeException e) {
            S3Error error = S3Error.of(e);
            response = (error.code() == S3Code.SlowDown && settings.slowDownIs429() ? error.withStatus(429) : error)
                    .toResponse(request.id());
        }
        if (!isPreflight && request.headers().has(CorsRules.ORIGIN)) {
            admitOrigin(request, user, response);
        }
        return response.header("X-Amz-Request-Id", request.id()).header("X-Amz-Id-2", request.id());
    }

    private CorsRules corsRules(S3Request request, @Nullable SigningUser user) throws IOException {
        return CorsRules.of(store.find(request.bucket(), user), settings);
    }

    private void admitOrigin(S3Request request, @Nullable SigningUser user, Response response) {
        try {
            var _ = corsRules(request, user).admit(request, response);
        } catch (IOException | S3Error noBucket) {
            // The browser then keeps the answer from the script.
        }
    }

    @Override
    public List<Daemon> daemons() {
        return daemons;
    }

    @Override
    public void close() {
        // It holds only what the proxy does.
    }
}
