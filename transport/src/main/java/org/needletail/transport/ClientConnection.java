package org.needletail.transport;

import io.netty.channel.Channel;
import io.netty.handler.codec.http.HttpMessage;
import io.netty.handler.codec.http.HttpResponseDecoder;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * A connection to a server.
 *
 * @param askedHead set while the request under way is a HEAD, whose answer declares a length but has no body
 */
record ClientConnection(Wire wire, AtomicBoolean askedHead) {
    static ClientConnection on(Channel channel) {

        var connection = new ClientConnection(new Wire(channel), new AtomicBoolean());
        var decoder = new HttpResponseDecoder(Framing.decoderConfig()) {
            @Override
            protected boolean isContentAlwaysEmpty(HttpMessage message) {
                return connection.askedHead.get() || super.isContentAlwaysEmpty(message);
            }
        };
        channel.pipeline().addLast(decoder, connection.wire);
        return connection;
    }
}
