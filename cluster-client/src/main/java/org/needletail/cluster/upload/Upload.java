package org.needletail.cluster.upload;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Redundancy;
import org.needletail.cluster.layer.ObjectData;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.Precondition;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.WriteOption;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.cluster.wire.ListingReceipts;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.cluster.wire.ObjectCodec;
import org.needletail.cluster.wire.Reserver;
import org.needletail.cluster.wire.Votes;
import org.needletail.common.Md5;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.common.Urls;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.node.server.Backend;
import org.needletail.node.tasks.Fanout;
import org.needletail.transport.Headers;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.stream.BodyReader;
import org.needletail.transport.stream.Buffers;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One PUT across its nodes, phase by phase. Each phase goes on only with a quorum of successes, or throws. */
final class Upload implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Upload.class);

    private final NodeClient nodes;
    private final Redundancy redundancy;

    private final Placement placement;
    private final ListingReceipts receipts;
    private final boolean ordered;
    private final @Nullable Reserver condition;
    private final int witnessesNeeded;
    private final int primariesNeeded;
    private final List<NodeUpload> uploads = new ArrayList<>();

    /** Slots whose node already has something newer. It outlasts this write, so they count towards its quorum. */
    private final BitSet overtaken = new BitSet();

    private final BitSet onPrimaries = new BitSet();

    private final Votes votes;

    Upload(
            NodeClient nodes,
            Redundancy redundancy,
            ObjectKey key,
            WriteOptions options,
            Placement placement,
            ListingReceipts receipts) {
        this.receipts = receipts;
        ordered = options.has(WriteOption.ORDERED);
        condition = options.precondition() instanceof Precondition.Unchanged
                ? new Reserver(nodes, placement, "PUT", ObjectCodec.write(key, new Metadata(), options))
                : null;
        witnessesNeeded = options.has(WriteOption.ASK_PRIMARIES) ? redundancy.majorityWitnesses() : 0;
        primariesNeeded = ordered || options.has(WriteOption.ON_PRIMARIES) ? redundancy.majorityQuorum() : 0;
        this.nodes = nodes;
        this.redundancy = redundancy;
        this.placement = placement;
        votes = new Votes(placement.primaries());
    }

    /** Finds a node for each slot. It waits for all, since a slot that is skipped is protection lost. */
    void connect(List<Headers> slotHeaders) throws IOException {
        connect(slotHeaders, _ -> null);
    }

    /** In place of {@link #connect} and {@link #stream}, for a body of one segment. Gives the ETag. */
    String sendWhole(List<Headers> slotHeaders, ObjectData source, ByteBuf bytes, Encoder encoder) throws IOException {
        MessageDigest md5 = Md5.start();
        Buffers.feed(bytes, md5::update);
        String etag = Md5.finish(md5);
        source.verify(bytes.readableBytes(), etag);
        Headers trailer = trailerOf(source);
        ByteBuf[] archives = encoder.encode(bytes);
        try {
            List<Headers> footers = encoder.footers(etag, bytes.readableBytes());
            for (int slot = 0; slot < archives.length; slot++) {
                slotHeaders.get(slot).setAll(trailer).setAll(footers.get(slot));
            }
            connect(slotHeaders, slot -> archives[slot].retain());
            return etag;
        } catch (StoreException refused) {
            withdraw();
            throw refused;
        } finally {
            Buffers.releaseAll(archives);
        }
    }

    private void withdraw() throws IOException {
        try (var withdrawals = new Fanout<Boolean>(_ -> {})) {
            uploads.forEach(upload -> withdrawals.start(upload::withdraw));
            uploads.clear();
            var _ = withdrawals.gather(_ -> true, nodes.afterQuorum());
        }
    }

    private static Headers trailerOf(ObjectData source) throws IOException {
        return source.trailer().get().selectInto(new Headers(), MetadataKeys::isMetadata);
    }

    /** Takes over what {@code wholeBodies} gives for each slot. */
    private void connect(List<Headers> slotHeaders, IntFunction<@Nullable ByteBuf> wholeBodies) throws IOException {
        Placement.Handoffs handoffs = placement.handoffs();
        boolean exists = false;
        boolean isProtected = false;
        int witnesses = 0;
        Timestamp floor = Timestamp.ZERO;
        try (var offers = new Fanout<NodeUpload.Outcome>(NodeUpload.Outcome::close)) {
            for (int i = 0; i < slotHeaders.size(); i++) {
                int slot = i;
                Request request = Request.of("PUT", placement.path()).withHeaders(slotHeaders.get(slot));
                ByteBuf whole = wholeBodies.apply(slot);
                offers.start(() -> {
                    try {
                        return NodeUpload.connect(nodes, placement, handoffs, slot, request, whole);
                    } finally {
                        ReferenceCountUtil.release(whole);
                    }
                });
            }
            for (NodeUpload.Outcome outcome = offers.next(); outcome != null; outcome = offers.next()) {
                Optional.ofNullable(outcome.upload()).ifPresent(uploads::add);
                overtaken.set(outcome.slot(), outcome.status() == 409);
                onPrimaries.set(outcome.slot(), outcome.onPrimary());
                votes.add(outcome.slot(), outcome.answer());
                floor = outcome.status() == 409 ? Timestamp.max(floor, ObjectCodec.floor(outcome.answer())) : floor;
                exists |= outcome.status() == 412;
                isProtected |= outcome.status() == 403;
                witnesses += outcome.witnessed() ? 1 : 0;
            }
        }
        if (ordered && !overtaken.isEmpty()) {
            throw new StoreException.Stale(floor);
        }
        if (exists) {
            throw new StoreException.PreconditionFailed(null);
        }
        if (isProtected) {
            throw new StoreException.Protected(null);
        }
        if (!isOvertaken()) {
            requireQuorum(aliveSlots(), "could be reached");
            if (witnesses < witnessesNeeded) {
                throw unavailable("Too few primaries answered to tell whether a protected object has this name: "
                        + witnesses + " did, and " + witnessesNeeded + " must.");
            }
        }
    }

    /** Whether a later write is known to be safe already. One committed archive proves that a quorum had landed, and a second outlasts its loss. */
    boolean isOvertaken() {
        if (redundancy.isStrong() && !hasPrimaries(overtaken)) {
            return false;
        }
        return isTwoPhase() ? overtaken.cardinality() > 1 : redundancy.isWriteQuorum(overtaken);
    }

    /** Sends the body and the footers, and gives the ETag. The footers go only once the body has proved whole. */
    String stream(ObjectData source, Encoder encoder, long maxLength) throws IOException {
        OptionalLong declared = source.length();
        MessageDigest md5 = Md5.start();
        long length = 0;
        var last = new ByteBuf[redundancy.copies()];
        Arrays.fill(last, Unpooled.EMPTY_BUFFER);
        try (var body = new BodyReader(source.body())) {
            // Each step is held back until more follows, so that the last can share a packet with the footer.
            while (body.hasMore()) {
                if (length > 0) {
                    send(last, null);
                }
                ByteBuf bytes = encoder.take(body, Math.max(1, declared.orElse(Long.MAX_VALUE) - length));
                try {
                    length += bytes.readableBytes();
                    if (length > maxLength) {
                        throw new StoreException.TooLarge();
                    }
                    Buffers.feed(bytes, md5::update);
                    last = encoder.encode(bytes);
                } finally {
                    bytes.release();
                }
            }
            String etag = Md5.finish(md5);
            source.verify(length, etag);
            Headers trailer = trailerOf(source);
            List<Headers> footers = encoder.footers(etag, length).stream()
                    .map(footer -> trailer.copy().setAll(footer))
                    .toList();
            if (condition != null) {
                reserve(condition, footers);
            }
            send(last, footers);
            return etag;
        } finally {
            Buffers.releaseAll(last);
        }
    }

    /** As late as can be, so that a slow upload keeps no other waiting. Only a primary that has promised counts from here on. */
    private void reserve(Reserver reserver, List<Headers> footers) throws IOException {
        Reserver.Grant grant;
        try {
            grant = reserver.reserve();
        } catch (StoreException.Stale tooLateToRestamp) {
            throw new StoreException.Conflict();
        }
        onPrimaries.and(grant.slots());
        onPrimaries.stream().forEach(slot -> footers.get(slot).set(Backend.RESERVATION, grant.id()));
        try {
            requireQuorum(aliveSlots(), "took the condition");
        } catch (StoreException e) {
            reserver.release(grant.id());
            throw e;
        }
    }

    /** Takes the buffers out of the array. */
    private void send(ByteBuf[] bySlot, @Nullable List<Headers> footers) throws StoreException {
        for (NodeUpload upload : uploads) {
            ByteBuf bytes = bySlot[upload.slot()];
            bySlot[upload.slot()] = Unpooled.EMPTY_BUFFER;
            upload.send(bytes, footers == null ? null : footers.get(upload.slot()));
        }
        Buffers.releaseAll(bySlot);
        requireQuorum(aliveSlots(), "were still taking the body");
    }

    /**
     * Waits for a quorum to land, tells the nodes to commit, and waits for a quorum of commits. Each node has a thread
     * of its own from here on, so that a slow one still commits after the client has its answer.
     *
     * @return whether some node had a later write already
     */
    boolean commit() throws IOException {
        var decision = new CompletableFuture<Boolean>();
        try (var landings = new Fanout<OptionalInt>(_ -> {});
                var commits = new Fanout<OptionalInt>(_ -> {})) {
            for (NodeUpload upload : uploads) {
                Consumer<@Nullable OptionalInt> landed = landings.expect();
                commits.start(() -> slotIf(upload, finish(upload, landed, decision)));
            }
            uploads.clear();
            if (isTwoPhase()) {
                requireQuorum(slots(landings.gather(this::hasQuorum, Duration.ZERO)), "stored their fragments");
            }
            decision.complete(true);
            requireQuorum(slots(commits.gather(this::hasQuorum, nodes.afterQuorum())), "confirmed the write");
            return !overtaken.isEmpty();
        } finally {
            decision.complete(false);
        }
    }

    private boolean finish(
            NodeUpload upload, Consumer<@Nullable OptionalInt> landed, CompletableFuture<Boolean> decision) {
        try (upload) {
            if (isTwoPhase()) {
                boolean hasLanded = false;
                try {
                    hasLanded = upload.awaitLanding();
                } finally {
                    landed.accept(slotIf(upload, hasLanded));
                }
                if (!hasLanded || !decision.join()) {
                    return false;
                }
                upload.sendCommit();
            }
            Optional<Response> created = upload.awaitCreated();
            created.ifPresent(receipts::add);
            created.ifPresent(answer -> votes.add(upload.slot(), answer.headers()));
            return created.isPresent();
        }
    }

    private boolean isTwoPhase() {
        return redundancy.codec() != null;
    }

    private static OptionalInt slotIf(NodeUpload upload, boolean succeeded) {
        return succeeded ? OptionalInt.of(upload.slot()) : OptionalInt.empty();
    }

    private BitSet aliveSlots() {
        var slots = (BitSet) overtaken.clone();
        uploads.forEach(upload -> slots.set(upload.slot(), upload.isAlive() || overtaken.get(upload.slot())));
        return slots;
    }

    private BitSet slots(List<OptionalInt> successes) {
        var slots = (BitSet) overtaken.clone();
        successes.forEach(success -> success.ifPresent(slots::set));
        return slots;
    }

    private boolean hasQuorum(List<OptionalInt> successes) {
        BitSet slots = slots(successes);
        return redundancy.isWriteQuorum(slots) && hasPrimaries(slots);
    }

    private boolean hasPrimaries(BitSet slots) {
        BitSet primaries = primariesAmong(slots);
        return primaries.cardinality() >= primariesNeeded
                && (primariesNeeded == 0 || !redundancy.isStrong() || votes.isQuorum(primaries));
    }

    private BitSet primariesAmong(BitSet slots) {
        var primaries = (BitSet) slots.clone();
        primaries.and(onPrimaries);
        return primaries;
    }

    private void requireQuorum(BitSet slots, String did) throws StoreException {
        if (!redundancy.isWriteQuorum(slots)) {
            throw unavailable("Too few storage nodes: " + slots.cardinality() + " of " + redundancy.copies() + " " + did
                    + ", and at least " + redundancy.smallestWriteQuorum() + " must.");
        }
        if (!hasPrimaries(slots)) {
            throw unavailable(Votes.tooFew(primariesAmong(slots).cardinality(), did, primariesNeeded));
        }
    }

    private StoreException unavailable(String cause) {
        LOG.error("PUT {} failed. {}", Urls.quote(placement.path()), cause);
        return new StoreException.Unavailable(cause);
    }

    @Override
    public void close() {
        uploads.forEach(NodeUpload::close);
    }
}
