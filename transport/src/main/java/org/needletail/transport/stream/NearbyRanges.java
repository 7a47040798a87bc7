package org.needletail.transport.stream;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/**
 * Small ranges that lie close together, read in one go. Bytes are fetched and checked in large units, so each range by
 * itself would fetch the same unit again.
 */
public final class NearbyRanges {
    /** The ranges of a group wait in memory for their turn. */
    private static final int MAX_HELD = 256 << 10;

    private static final long MAX_GAP = 1 << 20;
    private static final long MAX_SPAN = 64 << 20;

    /** Reads one range. */
    @FunctionalInterface
    public interface Opener {
        Body open(ByteRange range) throws IOException;
    }

    private final Opener opener;
    private final List<ByteRange> ranges = new ArrayList<>();
    private final Deque<byte[]> fetched = new ArrayDeque<>();
    private ByteRange span;
    private long held;

    private NearbyRanges(Opener opener, ByteRange first) {
        this.opener = opener;
        ranges.add(first);
        span = first;
        held = first.length();
    }

    /** A source for each range. They are to be opened in this order, once each. */
    public static List<Body.Source> sources(List<ByteRange> ranges, Opener opener) {
        List<Body.Source> sources = new ArrayList<>();
        NearbyRanges group = null;
        for (ByteRange range : ranges) {
            if (group == null || !group.add(range)) {
                group = new NearbyRanges(opener, range);
            }
            sources.add(group::next);
        }
        return sources;
    }

    private boolean add(ByteRange range) {
        var wider = new ByteRange(Math.min(span.start(), range.start()), Math.max(span.end(), range.end()));
        if (range.length() > MAX_HELD - held
                || wider.length() > Math.min(MAX_SPAN, span.length() + range.length() + MAX_GAP)) {
            return false;
        }
        ranges.add(range);
        span = wider;
        held += range.length();
        return true;
    }

    private Body next() throws IOException {
        if (ranges.size() == 1) {
            return opener.open(span);
        }
        if (fetched.isEmpty()) {
            fetched.addAll(fetch());
        }
        return Body.of(fetched.remove());
    }

    private List<byte[]> fetch() throws IOException {
        List<byte[]> wanted =
                ranges.stream().map(range -> new byte[(int) range.length()]).toList();
        long at = span.start();
        try (Body body = opener.open(span)) {
            for (ByteBuf piece = body.read(); piece != null; piece = body.read()) {
                for (int i = 0; i < ranges.size(); i++) {
                    copyOverlap(piece, at, ranges.get(i), wanted.get(i));
                }
                at += piece.readableBytes();
                piece.release();
            }
        }
        if (at != span.end()) {
            throw new IOException("a range of " + span.length() + " bytes came with " + (at - span.start()));
        }
        return wanted;
    }

    private static void copyOverlap(ByteBuf piece, long at, ByteRange range, byte[] target) {
        long start = Math.max(at, range.start());
        long end = Math.min(at + piece.readableBytes(), range.end());
        if (start < end) {
            piece.getBytes(piece.readerIndex() + (int) (start - at), target, (int) (start - range.start()), (int)
                    (end - start));
        }
    }
}
