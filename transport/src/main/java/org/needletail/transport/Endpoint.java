package org.needletail.transport;

import java.util.Optional;
import org.needletail.common.Text;

/** Where a server listens. */
public record Endpoint(String host, int port) {
    /** Reads {@code host:port}. An IPv6 address may stand with or without brackets. */
    public static Optional<Endpoint> parse(String text) {
        int colon = text.lastIndexOf(':');
        long port = Text.parseLong(text.substring(colon + 1)).orElse(0);
        if (colon <= 0 || port < 1 || port > 65_535) {
            return Optional.empty();
        }
        return Optional.of(
                new Endpoint(text.substring(0, colon).replace("[", "").replace("]", ""), (int) port));
    }

    @Override
    public String toString() {
        return (host.indexOf(':') < 0 ? host : "[" + host + "]") + ":" + port;
    }
}
