package org.needletail.gateway.server;

import java.io.IOException;
import java.nio.file.Path;
import java.security.PublicKey;
import java.time.InstantSource;
import java.util.Map;
import java.util.function.BiConsumer;
import org.needletail.gateway.messages.ControlReply;
import org.needletail.gateway.messages.ControlRequest;
import org.needletail.transport.Handler;
import org.needletail.transport.Response;

/** The gateway's admission with no server around it. It is in this package because that class is not public. */
public final class Admissions {
    private Admissions() {}

    /** Gateway {@code far}, which knows the sender {@code home} and has seen no request yet. */
    public static Handler of(
            PublicKey home, Path nonces, InstantSource clock, BiConsumer<ControlRequest, byte[]> admitted)
            throws IOException {
        var admission = new SignedPostCheck("far", Map.of("home", home), new ReplayGuard(nonces, clock), 1024);
        return post -> {
            admission.admit(post, (request, chunk) -> {
                admitted.accept(request, chunk);
                return ControlReply.getDefaultInstance();
            });
            return Response.of(200);
        };
    }
}
