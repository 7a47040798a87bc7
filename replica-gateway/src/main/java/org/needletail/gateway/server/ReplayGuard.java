package org.needletail.gateway.server;

import com.google.protobuf.ByteString;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.InstantSource;
import java.util.HashSet;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import org.needletail.common.Text;
import org.needletail.gateway.messages.ControlRequest;
import org.needletail.gateway.messages.Operation;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.disk.Folders;
import org.needletail.transport.HttpError;

/**
 * Lets each signed request through once. One that is not dated about now is refused, and the nonces of the others are
 * kept, in a file for each span of time, so that a restart forgets none.
 */
final class ReplayGuard {
    private static final long WINDOW_MILLIS = Duration.ofMinutes(5).toMillis();
    private static final int NONCE = 16;
    private static final int MAX_PER_SPAN = 2_000_000;

    private final Path folder;
    private final InstantSource clock;
    private final TreeMap<Long, Set<ByteString>> spans = new TreeMap<>();

    ReplayGuard(Path folder, InstantSource clock) throws IOException {
        this.folder = Files.createDirectories(folder);
        this.clock = clock;
        for (Path file : Folders.entries(folder)) {
            OptionalLong span = Text.parseLong(Folders.nameOf(file));
            if (span.isPresent()) {
                byte[] all = Files.readAllBytes(file);
                for (int at = 0; at + NONCE <= all.length; at += NONCE) {
                    noncesOf(span.getAsLong()).add(ByteString.copyFrom(all, at, NONCE));
                }
            }
        }
    }

    private Set<ByteString> noncesOf(long span) {
        return spans.computeIfAbsent(span, _ -> new HashSet<>());
    }

    /** Refuses early, before the chunk is read. */
    synchronized void requireFresh(ControlRequest request) {
        long now = clock.millis();
        if (request.getSentAtMillis() < now - WINDOW_MILLIS || request.getSentAtMillis() > now + WINDOW_MILLIS) {
            throw new HttpError(
                    403,
                    "The request's time is over 5 minutes from the gateway's: it is replayed, or a clock is wrong.");
        }
        if (noncesOf(request.getSentAtMillis() / WINDOW_MILLIS).contains(request.getNonce())) {
            throw new HttpError(409, "The request has been seen before; sign a new one.");
        }
    }

    void spend(ControlRequest request) throws IOException {
        Path file = note(request);
        // After a power cut, a chunk that is written again is still the same chunk, and a read changes nothing.
        if (request.getOperation() == Operation.DELETE || request.getOperation() == Operation.RENAME) {
            DurableFiles.sync(file);
            DurableFiles.sync(folder);
        }
    }

    private synchronized Path note(ControlRequest request) throws IOException {
        requireFresh(request);
        long span = request.getSentAtMillis() / WINDOW_MILLIS;
        Set<ByteString> nonces = noncesOf(span);
        if (nonces.size() >= MAX_PER_SPAN) {
            throw new HttpError(503, "Too many requests in the last minutes; try again.");
        }
        Path file = Files.createDirectories(folder).resolve(Long.toString(span));
        try (FileChannel out = FileChannel.open(file, StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
            // Over whatever a torn write left.
            DurableFiles.writeFully(
                    out.position(out.size() / NONCE * NONCE), request.getNonce().asReadOnlyByteBuffer());
        }
        nonces.add(request.getNonce());
        while (spans.firstKey() < Math.min(span, clock.millis() / WINDOW_MILLIS - 2)) {
            Files.deleteIfExists(
                    folder.resolve(Long.toString(spans.pollFirstEntry().getKey())));
        }
        return file;
    }
}
