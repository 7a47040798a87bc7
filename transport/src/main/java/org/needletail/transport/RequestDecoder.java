package org.needletail.transport;

import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpHeadersFactory;
import io.netty.handler.codec.http.HttpRequestDecoder;

/** Netty's decoder, taught that a second body may follow a request's first, with no head. */
final class RequestDecoder extends HttpRequestDecoder {
    private static final String STAND_IN_HEAD = "PUT / HTTP/1.1\r\nHost: self\r\nTransfer-Encoding: chunked\r\n\r\n";

    private static final int MAX_HEADERS = 1024;

    private volatile boolean bodyFollows;

    RequestDecoder() {
        super(Framing.decoderConfig().setHeadersFactory(new Counted()).setTrailersFactory(new Counted()));
    }

    /** A limit on their size alone would let tiny headers cost many times that size. */
    private static final class Counted implements HttpHeadersFactory {
        @Override
        public HttpHeaders newHeaders() {
            return new DefaultHttpHeaders(Framing.UNCHECKED.getNameValidator(), Framing.UNCHECKED.getValueValidator()) {
                @Override
                public HttpHeaders add(CharSequence name, Object value) {
                    if (size() >= MAX_HEADERS) {
                        throw new IllegalArgumentException("it has more than " + MAX_HEADERS + " headers");
                    }
                    return super.add(name, value);
                }
            };
        }

        @Override
        public HttpHeaders newEmptyHeaders() {
            return newHeaders();
        }
    }

    /** What arrives next is a chunked body. It is passed on behind a head of our own. */
    void expectBody() {
        bodyFollows = true;
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object bytes) throws Exception {
        if (bodyFollows) {
            bodyFollows = false;
            super.channelRead(context, Framing.ascii(STAND_IN_HEAD));
        }
        super.channelRead(context, bytes);
    }
}
