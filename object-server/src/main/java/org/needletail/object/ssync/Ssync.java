package org.needletail.object.ssync;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.EOFException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import org.needletail.common.Text;
import org.needletail.common.Urls;
import org.needletail.transport.stream.BodyReader;

/** The words of the conversation. Each side sends lines in one chunked body, and both bodies are open at once. */
public final class Ssync {
    public static final String METHOD = "SSYNC";
    public static final String OFFERS_START = ":MISSING_CHECK: START";
    public static final String OFFERS_END = ":MISSING_CHECK: END";
    public static final String UPDATES_START = ":UPDATES: START";
    public static final String UPDATES_END = ":UPDATES: END";
    static final String ERROR = ":ERROR: ";
    public static final String CRLF = "\r\n";
    public static final String ACCEPTS_UNCOMMITTED = "X-Backend-Accept-No-Commit";

    /** Ours: the sender writes, or the receiver stores, each header's bytes as they are. */
    public static final String PLAIN_HEADERS = "X-Backend-Needletail-Plain-Headers";

    /** Ours: the sender will remove its copies, so the receiver reads its own back. It sends blank lines meanwhile. */
    public static final String CHECK_COPIES = "X-Backend-Needletail-Check-Copies";

    /** One comes each second at most, so this is a day. */
    private static final int MAX_BLANKS = 86_400;

    private static final int MAX_LINE = 128 << 10;

    private Ssync() {}

    public static ByteBuf bytes(CharSequence text) {
        return Unpooled.wrappedBuffer(Text.encode(text.toString()));
    }

    public static String readLine(BodyReader in) throws IOException {
        String line = in.readLine(MAX_LINE);
        if (line == null) {
            throw new EOFException("the other side ended the conversation early");
        }
        return line;
    }

    /** Reads the next line that is not blank, which must be this one. */
    public static void expect(BodyReader in, String wanted) throws IOException {
        String line = readLine(in);
        for (int blanks = 0; line.isEmpty() && blanks < MAX_BLANKS; blanks++) {
            line = readLine(in);
        }
        if (!line.equals(wanted)) {
            throw unexpected(line);
        }
    }

    public static IOException unexpected(String line) {
        if (line.startsWith(ERROR + "507 ")) {
            return new DriveFailedException();
        }
        return new IOException("the other side said: "
                + Urls.quote(line.substring(0, Math.min(300, line.length())), " :/',"));
    }

    public static void pause(Duration time) throws InterruptedIOException {
        try {
            Thread.sleep(time);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        }
    }
}
