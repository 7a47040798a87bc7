package org.needletail.object.ssync;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Urls;
import org.needletail.diskfile.DiskFile;
import org.needletail.diskfile.Partition;
import org.needletail.node.disk.DiskUnavailableException;
import org.needletail.transport.Handler;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.BodyReader;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The receiver's side of one conversation, as the body of its response: each read carries out the next phase. */
final class SsyncSession implements Body {
    private static final Logger LOG = LoggerFactory.getLogger(SsyncSession.class);
    private static final int MAX_WANTED_CHARACTERS = 64 << 20;
    private static final int MAX_FAILURES = 100;
    private static final long PULSE_NANOS = 1_000_000_000;

    private final Partition partition;
    private final int index;
    private final Handler objects;
    private final BodyReader in;
    private final SubRequests updates;
    private final boolean checksCopies;
    private final boolean senderMayRemove;
    private final StringBuilder wanted = new StringBuilder();
    private @Nullable CopyCheck checking;
    private Phase phase = Phase.OFFERS;

    private enum Phase {
        OFFERS,
        UPDATES,
        DONE,
        FAILED
    }

    SsyncSession(Request request, Partition partition, int index, Handler objects) {
        this.partition = partition;
        this.index = index;
        this.objects = update -> {
            try {
                return objects.handle(update);
            } catch (DiskUnavailableException e) {
                LOG.error("{}: {}", update, e.getMessage());
                return Response.of(507);
            }
        };
        this.checksCopies = request.headers().isTrue(Ssync.CHECK_COPIES);
        // Our senders ask for the check whenever they mean to remove their copies. Swift's do not say.
        senderMayRemove = checksCopies || !request.headers().isTrue(Ssync.PLAIN_HEADERS);
        this.in = new BodyReader(request.body());
        this.updates = new SubRequests(in, partition, index, request.headers().isTrue(Ssync.PLAIN_HEADERS));
    }

    @Override
    public @Nullable ByteBuf read() throws IOException {
        if (phase == Phase.FAILED) {
            // What is left of the request cannot be told from a new one, so the connection must end.
            throw new IOException("an ssync into " + partition + " failed");
        }
        try {
            return phase == Phase.DONE ? null : Ssync.bytes(phase == Phase.OFFERS ? answerOffers() : applyUpdates());
        } catch (IOException e) {
            phase = Phase.FAILED;
            LOG.warn("Ending an ssync into {}: {}", partition, e.getMessage());
            int status = e instanceof DiskUnavailableException ? 507 : 500;
            return Ssync.bytes(
                    Ssync.ERROR + status + " '" + Urls.quote(String.valueOf(e.getMessage()), " :/,") + "'\n");
        }
    }

    /** Gives a blank line if a check is still under way after a while, and goes on at the next call. */
    private CharSequence answerOffers() throws IOException {
        if (wanted.isEmpty()) {
            Ssync.expect(in, Ssync.OFFERS_START);
            wanted.append(Ssync.OFFERS_START + Ssync.CRLF);
        }
        long pulse = System.nanoTime() + PULSE_NANOS;
        while (finishCheck(pulse)) {
            String line = Ssync.readLine(in);
            if (line.equals(Ssync.OFFERS_END)) {
                phase = Phase.UPDATES;
                return wanted.append(Ssync.OFFERS_END + Ssync.CRLF);
            }
            Offer offer = Offer.parse(line);
            if (checksCopies) {
                checking = new CopyCheck(offer, partition.object(offer.hash()));
            } else {
                answer(offer);
            }
        }
        return Ssync.CRLF;
    }

    private boolean finishCheck(long byNanoTime) throws IOException {
        CopyCheck check = checking;
        if (check != null && check.awaitUntil(byNanoTime)) {
            checking = null;
            answer(check.offer());
        }
        return checking == null;
    }

    private void answer(Offer offer) throws IOException {
        Offer.Want want = partition.disk().call(() -> consider(offer));
        if (!want.equals(Offer.Want.NOTHING)) {
            wanted.append(offer.hash()).append(' ').append(want.encode()).append(Ssync.CRLF);
        }
        if (wanted.length() > MAX_WANTED_CHARACTERS) {
            throw new IOException("too many objects were offered at once");
        }
    }

    /** The sender may remove its copy on our word, so ours is opened first. If it only lacks its commit, it gets that. */
    private Offer.Want consider(Offer offer) {
        DiskFile folder = partition.object(offer.hash());
        try (DiskFile.Lookup found = folder.open(state ->
                state.data().stream().filter(file -> offer.isMetBy(file, index)).findFirst())) {
            if (senderMayRemove) {
                folder.sync();
            }
            if (found.object() != null
                    && offer.durable()
                    && !offer.data().equals(found.state().durable())) {
                folder.commit(offer.data());
                return offer.wantedBy(folder.state(), index);
            }
            return offer.wantedBy(found.state(), index);
        } catch (IOException e) {
            LOG.error("Cannot read {}: {}", folder, e.toString());
            return new Offer.Want(true, offer.hasMeta());
        }
    }

    private CharSequence applyUpdates() throws IOException {
        Ssync.expect(in, Ssync.UPDATES_START);
        int failures = 0;
        boolean driveFailed = false;
        for (Request update = updates.next(); update != null; update = updates.next()) {
            try (Response response = objects.respond(update)) {
                // A 404 to a DELETE stores the tombstone all the same, and a 409 means that something newer is here.
                if (response.status() == 507) {
                    // Not counted: the sender hears why only if it is heard out.
                    driveFailed = true;
                } else if (!response.isSuccess()
                        && response.status() != 409
                        && !(response.status() == 404 && update.is("DELETE"))) {
                    LOG.warn("{} failed with {} in an ssync", update, response.status());
                    failures++;
                }
            }
            update.body().drain();
            if (failures == MAX_FAILURES) {
                break;
            }
        }
        if (driveFailed) {
            throw new DiskUnavailableException("device " + partition.disk().name() + " cannot be written to");
        }
        if (failures > 0) {
            throw new IOException(failures + " updates failed");
        }
        phase = Phase.DONE;
        return Ssync.UPDATES_START + Ssync.CRLF + Ssync.UPDATES_END + Ssync.CRLF;
    }

    @Override
    public void close() {
        if (checking != null) {
            checking.cancel();
        }
        in.close();
    }
}
