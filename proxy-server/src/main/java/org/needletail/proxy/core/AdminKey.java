package org.needletail.proxy.core;

import java.security.MessageDigest;
import java.time.InstantSource;
import java.util.HexFormat;
import java.util.stream.Stream;
import org.needletail.common.Hmac;
import org.needletail.common.Text;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Checks the signature with which an operator asks {@code /info} what it hides. */
final class AdminKey {
    private final String key;
    private final InstantSource clock;

    AdminKey(String key, InstantSource clock) {
        this.key = key;
        this.clock = clock;
    }

    /** False for a request that is not signed. One that is signed wrongly is refused. */
    boolean admits(Request request) {
        String signature = request.query().get("swiftinfo_sig", "");
        String time = request.query().get("swiftinfo_expires", "");
        if (signature.isEmpty() && time.isEmpty()) {
            return false;
        }
        if (key.isEmpty()) {
            throw new HttpError(403);
        }
        long expires = Text.parseLong(time).orElse(0);
        if (expires <= clock.instant().getEpochSecond()
                || Stream.of(request.method(), "GET")
                        .noneMatch(method -> signs(signature, method + "\n" + expires + "\n/info"))) {
            throw Authorizer.unauthorized("unknown", Response.of(401));
        }
        return true;
    }

    private boolean signs(String signature, String message) {
        String expected = HexFormat.of().formatHex(Hmac.sign("HmacSHA1", Text.encode(key), Text.encode(message)));
        return MessageDigest.isEqual(Text.encode(expected), Text.encode(signature));
    }
}
