package org.needletail.cli.bench;

import java.net.http.HttpRequest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;

/** The bytes of one object. They follow from its number, so they can be checked without being kept. */
final class Payload {
    /** A prime, so that no two segments or blocks of an object are alike. */
    private static final int PERIOD = 1_048_573;

    private static final byte[] NOISE = new byte[PERIOD];

    static {
        new SplittableRandom(1).nextBytes(NOISE);
    }

    private final long length;
    private final long start;
    private long checked;
    private boolean differs;

    Payload(long number, long length) {
        this.length = length;
        this.start = number * 7919;
    }

    HttpRequest.BodyPublisher publisher() {
        if (length == 0) {
            return HttpRequest.BodyPublishers.noBody();
        }
        List<HttpRequest.BodyPublisher> parts = new ArrayList<>();
        for (long at = 0; at < length; at += run(at)) {
            parts.add(HttpRequest.BodyPublishers.ofByteArray(NOISE, offset(at), run(at)));
        }
        return HttpRequest.BodyPublishers.concat(parts.toArray(HttpRequest.BodyPublisher[]::new));
    }

    /** Takes the next bytes that came back. */
    void check(byte[] bytes) {
        differs |= bytes.length > length - checked;
        for (int at = 0; at < bytes.length && !differs; ) {
            int count = Math.min(bytes.length - at, run(checked));
            differs = !Arrays.equals(bytes, at, at + count, NOISE, offset(checked), offset(checked) + count);
            at += count;
            checked += count;
        }
    }

    boolean cameBackWhole() {
        return !differs && checked == length;
    }

    private int offset(long position) {
        return (int) ((start + position) % PERIOD);
    }

    private int run(long position) {
        return (int) Math.min(length - position, PERIOD - offset(position));
    }
}
