package org.needletail.transport;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.handler.codec.http.DefaultHttpHeadersFactory;
import io.netty.handler.codec.http.HttpDecoderConfig;
import io.netty.handler.codec.http.HttpHeaders;
import java.util.concurrent.atomic.AtomicBoolean;
import org.needletail.common.Text;
import org.needletail.transport.stream.Buffers;

/** HTTP/1.1's bytes. Netty parses them; heads are written here, because its encoder cannot write UTF-8. */
final class Framing {
    static final int MAX_LINE = 32 << 10;
    static final int MAX_HEAD = 128 << 10;
    static final DefaultHttpHeadersFactory UNCHECKED =
            DefaultHttpHeadersFactory.headersFactory().withValidation(false);

    private static final int LINE_END = '\r' << 8 | '\n';

    private Framing() {}

    static HttpDecoderConfig decoderConfig() {
        return new HttpDecoderConfig()
                .setHeadersFactory(UNCHECKED)
                .setMaxInitialLineLength(MAX_LINE)
                .setMaxHeaderSize(MAX_HEAD)
                .setMaxChunkSize(Integer.MAX_VALUE);
    }

    /** An underscore in a name counts as a dash, as it does in Swift: else it would slip a header past the proxy. */
    static Headers headers(HttpHeaders received) {
        var headers = new Headers();
        received.iteratorCharSequence()
                .forEachRemaining(
                        header -> headers.append(text(header.getKey()).replace('_', '-'), text(header.getValue())));
        return headers;
    }

    /** As {@link #headers} would find them after {@link #head}, so that a node in this process stores what any other does. */
    static Headers asReceived(Headers sent) {
        var changes = new AtomicBoolean();
        sent.forEach((name, value) -> {
            if (name.indexOf('_') >= 0 || !value.equals(onOneLine(value))) {
                changes.setPlain(true);
            }
        });
        if (!changes.getPlain()) {
            return sent.copy();
        }
        var received = new Headers();
        sent.forEach((name, value) -> received.append(name.replace('_', '-'), onOneLine(value)));
        return received;
    }

    private static String onOneLine(String value) {
        String line = withoutLineBreaks(value);
        int start = 0;
        int end = line.length();
        while (start < end && (line.charAt(start) == ' ' || line.charAt(start) == '\t')) {
            start++;
        }
        while (start < end && (line.charAt(end - 1) == ' ' || line.charAt(end - 1) == '\t')) {
            end--;
        }
        return line.substring(start, end);
    }

    /** Netty gives each byte as one character. */
    static String text(CharSequence bytes) {
        return Text.fromLatin1(bytes.toString());
    }

    static ByteBuf head(String firstLine, Headers headers) {
        StringBuilder head = new StringBuilder(1024).append(firstLine).append("\r\n");
        // Python stops parsing at a name beyond ASCII, and Swift would wait for a body whose length it has missed.
        var last = new StringBuilder(0);
        headers.forEach((name, value) -> (Text.isAscii(name) ? head : last)
                // AWS's clients take the names of an object's metadata as they are spelled.
                .append(withoutLineBreaks(name.startsWith("X-Amz-") ? Text.lowerAscii(name) : name))
                .append(": ")
                .append(withoutLineBreaks(value))
                .append("\r\n"));
        byte[] bytes = Text.encode(head.append(last).append("\r\n").toString());
        return Buffers.allocate(bytes.length).writeBytes(bytes);
    }

    /** No text, whoever wrote it, can end its header and start another. */
    private static String withoutLineBreaks(String text) {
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
                .addComponent(true, Buffers.allocate(2).writeShort(LINE_END));
    }

    static ByteBuf lastChunk() {
        return ascii("0\r\n\r\n");
    }

    static ByteBuf ascii(String text) {
        return ByteBufUtil.writeAscii(Buffers.POOL, text);
    }
}
