package org.needletail.proxy.pipeline;

import org.needletail.transport.Conversation;
import org.needletail.transport.Endpoint;
import org.needletail.transport.Http;
import org.needletail.transport.Request;

/** The address at which the client reached this proxy. */
public final class Origin {
    private Origin() {}

    /** Such as {@code http://swift.example:8080}. */
    public static String of(Request request) {
        String host = request.headers().get(Http.HOST);
        if (host == null) {
            host = request.attribute(Conversation.class)
                    .map(Conversation::server)
                    .map(address -> new Endpoint(address.getHostString(), address.getPort()).toString())
                    .orElse("localhost");
        }
        boolean encrypted = request.attribute(Conversation.class)
                .filter(Conversation::isEncrypted)
                .isPresent();
        return (encrypted ? "https://" : "http://") + host;
    }
}
