package org.needletail.common.pickle;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import org.needletail.common.Text;

/** UTF-8 as pickle uses it: a lone surrogate takes three bytes, like its neighbours, where Java would drop it. */
final class Utf8 {
    private Utf8() {}

    static String decode(byte[] data, int start, int length) throws PickleException {
        String text = new String(data, start, length, UTF_8);
        if (text.indexOf('\uFFFD') < 0) {
            return text;
        }
        CharsetDecoder decoder = UTF_8.newDecoder();
        ByteBuffer in = ByteBuffer.wrap(data, start, length);
        CharBuffer out = CharBuffer.allocate(length);
        while (decoder.decode(in, out, true).isError()) {
            int three = in.remaining() < 3 ? 0 : (in.get() & 0xFF) << 16 | in.getChar();
            if ((three & 0xFFE0C0) != 0xEDA080) {
                throw new PickleException("the pickle holds text that is not UTF-8");
            }
            out.put((char) (0xD000 | (three >> 2 & 0xFC0) | (three & 0x3F)));
        }
        return out.flip().toString();
    }

    static byte[] encode(String text) {
        if (Text.isUtf8(text)) {
            return text.getBytes(UTF_8);
        }
        var out = new ByteArrayOutputStream();
        text.codePoints().forEach(point -> {
            if (Character.getType(point) == Character.SURROGATE) {
                out.write(0xED);
                out.write(0x80 | (point >> 6 & 0x3F));
                out.write(0x80 | (point & 0x3F));
            } else {
                out.writeBytes(Character.toString(point).getBytes(UTF_8));
            }
        });
        return out.toByteArray();
    }
}
