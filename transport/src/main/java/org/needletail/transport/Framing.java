package org.needletail.transport;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.handler.codec.http.DefaultHttpHeadersFactory;
import io.netty.handler.codec.http.HttpDecoderConfig;
import io.netty.handler.codec.http.HttpMessage;
import org.needletail.common.Text;

/** HTTP/1.1's bytes. Netty parses them; heads are written here, because its encoder cannot write UTF-8. */
final class Framing {
    static final int MAX_LINE = 32 << 10;
    static final int MAX_HEAD = 128 << 10;

    private static final byte[] CRLF = {'\r', '\n'};

    private Framing() {}

    static HttpDecoderConfig decoderConfig() {
        return new HttpDecoderConfig()
                .setHeadersFactory(DefaultHttpHeadersFactory.headersFactory().withValidation(false))
                .setMaxInitialLineLength(MAX_LINE)
                .setMaxHeaderSize(MAX_HEAD)
                .setMaxChunkSize(Integer.MAX_VALUE);
    }

    /** An underscore in a name counts as a dash, as it does in Swift: else it would slip a header past the proxy. */
    static Headers headers(HttpMessage message) {
        var headers = new Headers();
        message.headers()
                .iteratorCharSequence()
                .forEachRemaining(
                        header -> headers.append(text(header.getKey()).replace('_', '-'), text(header.getValue())));
        return headers;
    }

    /** Netty gives each byte as one character. */
    static String text(CharSequence bytes) {
        return Text.fromLatin1(bytes.toString());
    }

    static ByteBuf head(String firstLine, Headers headers) {
        var head = new StringBuilder(1024).append(firstLine).append("\r\n");
        // Python stops parsing at a name beyond ASCII, and Swift would wait for a body whose length it has missed.
        var last = new StringBuilder(0);
        headers.forEach((name, value) -> (Text.isAscii(name) ? head : last)
                .append(oneLine(name))
                .append(": ")
                .append(oneLine(value))
                .append("\r\n"));
        byte[] bytes = Text.encode(head.append(last).append("\r\n").toString());
        return Buffers.allocate(bytes.length).writeBytes(bytes);
    }

    /** No text, whoever wrote it, can end its header and start another. */
    private static String oneLine(String text) {
        return text.replace('\r', ' ').replace('\n', ' ');
    }

    /** Takes over the bytes. Nothing comes of none, since an empty chunk would end the body. */
    static ByteBuf chunk(ByteBuf bytes) {
        if (!bytes.isReadable()) {
            return bytes;
        }
        return Buffers.composite()
                .addComponent(true, ascii(Integer.toHexString(bytes.readableBytes()) + "\r\n"))
                .addFlattenedComponents(true, bytes)
                .addComponent(true, Buffers.allocate(2).writeBytes(CRLF));
    }

    static ByteBuf lastChunk() {
        return ascii("0\r\n\r\n");
    }

    static ByteBuf ascii(String text) {
        return ByteBufUtil.writeAscii(Buffers.POOL, text);
    }
}
