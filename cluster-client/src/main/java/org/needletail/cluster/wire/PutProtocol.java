package org.needletail.cluster.wire;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.netty.buffer.ByteBuf;
import java.security.SecureRandom;
import java.util.HexFormat;
import org.needletail.common.Json;
import org.needletail.common.Md5;
import org.needletail.transport.Headers;
import org.needletail.transport.stream.Buffers;

/**
 * The words of a PUT between proxy and object server. The body is MIME: the data, then a footer with the metadata that
 * is known only at the end. For an archive, a second {@code 100 Continue} says that it is on disk, and a second body
 * commits it.
 */
public final class PutProtocol {
    public static final String BOUNDARY = "X-Backend-Obj-Multipart-Mime-Boundary";
    public static final String STORED_LENGTH = "X-Backend-Obj-Content-Length";
    public static final String WANT_FOOTER = "X-Backend-Obj-Metadata-Footer";
    public static final String WANT_COMMIT = "X-Backend-Obj-Multiphase-Commit";
    public static final String CAN_FOOTER = "X-Obj-Metadata-Footer";
    public static final String CAN_COMMIT = "X-Obj-Multiphase-Commit";
    /**
     * Ours: the archive follows the head at once, with no MIME, and its footer is among the headers. The two answers come
     * all the same. The second body is {@link #COMMIT} or {@link #WITHDRAW}.
     */
    public static final String WHOLE = "X-Backend-Needletail-Whole";

    public static final String COMMIT = "commit";
    public static final String WITHDRAW = "withdraw";

    public static final String DOCUMENT = "X-Document";
    public static final String COMMIT_DOCUMENT = "put commit";
    public static final String FOOTER_MD5 = "Content-MD5";

    private PutProtocol() {}

    /** Unguessable, because an object that held its own boundary could forge a footer. */
    public static String newBoundary(SecureRandom random) {
        byte[] bytes = new byte[32];
        random.nextBytes(bytes);
        return HexFormat.of().formatHex(bytes);
    }

    public static ByteBuf opening(String boundary) {
        return bytes("--" + boundary + "\r\n" + DOCUMENT + ": object body\r\n\r\n");
    }

    public static ByteBuf footer(String boundary, Headers metadata, boolean commitFollows) {
        byte[] json = Json.write(metadata.asMap());
        return bytes("\r\n--" + boundary + "\r\n" + DOCUMENT + ": object metadata\r\n" + FOOTER_MD5 + ": "
                + Md5.hex(json) + "\r\n\r\n" + new String(json, US_ASCII) + "\r\n--" + boundary
                + (commitFollows ? "" : "--") + "\r\n");
    }

    public static ByteBuf commit(String boundary) {
        return bytes(DOCUMENT + ": " + COMMIT_DOCUMENT + "\r\n\r\nput_commit_confirmation\r\n--" + boundary + "--");
    }

    public static ByteBuf bytes(String ascii) {
        return Buffers.allocate(ascii.length()).writeBytes(ascii.getBytes(US_ASCII));
    }
}
