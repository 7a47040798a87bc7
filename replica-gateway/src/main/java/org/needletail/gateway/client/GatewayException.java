package org.needletail.gateway.client;

import java.io.IOException;

/** The gateway cannot be reached, or fails in a way that the next chunk would meet too. */
public sealed class GatewayException extends IOException {
    public GatewayException(GatewayReader gateway, String what) {
        super("gateway " + gateway.name() + " at " + gateway.url() + " " + what);
    }

    /** It works, but not for this chunk. */
    public static final class Refusal extends GatewayException {
        Refusal(GatewayReader gateway, String what) {
            super(gateway, what);
        }
    }
}
