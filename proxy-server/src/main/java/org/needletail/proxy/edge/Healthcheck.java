package org.needletail.proxy.edge;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.needletail.proxy.pipeline.AwsSignatures;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.transport.Handler;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** {@code healthcheck}: tells a load balancer that this proxy is up, unless the file at {@code disable_path} exists. */
public final class Healthcheck implements Handler {
    private final Handler next;
    private final Optional<Path> disabledBy;

    public Healthcheck(FilterContext context) {
        next = context.next();
        context.capabilities().claimPath("/healthcheck");
        disabledBy = context.conf()
                .find("disable_path")
                .filter(path -> !path.isEmpty())
                .map(Path::of);
    }

    @Override
    public Response handle(Request request) throws IOException {
        if (!request.path().equals("/healthcheck") || AwsSignatures.areIn(request)) {
            return next.handle(request);
        }
        return disabledBy.filter(Files::exists).isPresent()
                ? Response.text(503, "DISABLED BY FILE")
                : Response.text(200, "OK");
    }
}
