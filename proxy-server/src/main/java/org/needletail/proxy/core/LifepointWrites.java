package org.needletail.proxy.core;

import java.io.IOException;
import java.time.Instant;
import java.util.Optional;
import java.util.OptionalLong;
import org.needletail.cluster.Backend;
import org.needletail.cluster.Broadcast;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.ObjectHeaders;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Pointer;
import org.needletail.cluster.Retention;
import org.needletail.cluster.lifepoints.Address;
import org.needletail.cluster.lifepoints.Copies;
import org.needletail.cluster.lifepoints.Description;
import org.needletail.cluster.lifepoints.Guard;
import org.needletail.cluster.lifepoints.Ledger;
import org.needletail.cluster.lifepoints.Placing;
import org.needletail.cluster.upload.ObjectWriter;
import org.needletail.common.conf.Policy;
import org.needletail.common.lifepoint.Terms;
import org.needletail.common.lifepoint.Timeline;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.Protection;
import org.needletail.transport.CountedBody;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Applies the lifepoint in force to a write: refuses what it forbids, puts the bytes in its layout, and notes when the
 * next one is due. A PUT without lifepoints goes straight through.
 */
final class LifepointWrites {
    private static final Logger LOG = LoggerFactory.getLogger(LifepointWrites.class);

    private final Cluster cluster;
    private final HomeWrites homes;
    private final OwnHeaders ownHeaders;
    private final ObjectWriter writer;
    private final Guard guard;
    private final Copies copies;
    private final Ledger ledger;

    LifepointWrites(Environment environment, NodeClient nodes, HomeWrites homes, OwnHeaders ownHeaders) {
        this.cluster = environment.cluster();
        this.homes = homes;
        this.ownHeaders = ownHeaders;
        writer = new ObjectWriter(cluster, nodes);
        guard = new Guard(cluster, nodes);
        copies = new Copies(environment, nodes);
        ledger = new Ledger(environment, nodes);
    }

    Response put(Write write) throws IOException {
        Timeline timeline =
                Retention.in(write.headers()).map(Retention::timeline).orElse(null);
        if (timeline == null) {
            return homes.put(write);
        }
        Terms terms = timeline.at(write.time());
        OptionalLong length = write.request().contentLength();
        Policy home = write.home().policy();
        Policy layout = Placing.choose(cluster, home, terms, length.orElse(Long.MAX_VALUE));
        Response response = layout.isLayout() ? putAway(write, layout) : homes.put(write);
        // A chunked body may have turned out too small for its erasure code.
        boolean isDue = terms.delete() || (length.isEmpty() && terms.reps().isPresent());
        note(write, timeline, isDue ? Optional.of(write.time()) : timeline.nextChange(write.time()));
        return response;
    }

    /** The body first, in full, and then its pointer, which makes it the object. */
    private Response putAway(Write write, Policy layout) throws IOException {
        refuseEarly(write);
        Address body = write.home().body(layout, write.timestamp());
        var bytes = new CountedBody(write.request().body());
        Placement placement = copies.place(body);
        Response stored = writer.put(
                layout,
                placement,
                write.request().withBody(bytes),
                Broadcast.headersFor(placement, write.headers().copy().set(Http.IF_NONE_MATCH, null)));
        if (stored.status() != 201) {
            return afterTwin(write, body, bytes.count() > 0);
        }
        String etag = stored.headers().get(Http.ETAG, "");
        return point(write, body, new Pointer(layout.index(), body.name(), etag, bytes.count()));
    }

    /** A write with this very timestamp came first, as when a restore is repeated. It may have stopped short of its pointer. */
    private Response afterTwin(Write write, Address body, boolean consumed) throws IOException {
        Description twin = copies.census(body).current().orElse(null);
        if (twin == null) {
            return consumed ? Response.text(503, "Another upload has the same timestamp.") : homes.put(write);
        }
        Headers headers = twin.asPut(write.timestamp())
                .set(Backend.POLICY_INDEX, write.home().policy().index());
        return point(
                        new Write(write.request(), write.home(), write.timestamp(), headers),
                        body,
                        new Pointer(body.policy().index(), body.name(), twin.etag(), twin.length()))
                .withStatus(202);
    }

    private Response point(Write write, Address body, Pointer pointer) throws IOException {
        Request empty = Request.of("PUT", write.request().path()).withBody(new byte[0]);
        boolean pointedAt = false;
        try {
            Response response = homes.put(new Write(
                    empty,
                    write.home(),
                    write.timestamp(),
                    pointer.storeIn(write.headers().copy())));
            pointedAt = response.status() == 201;
            return response.header(Http.ETAG, pointer.etag());
        } catch (HttpError refusal) {
            // A refusal comes before any node has a byte, so no pointer to this body exists.
            if (refusal.response().status() / 100 == 4) {
                copies.remove(body, write.timestamp(), true);
            }
            throw refusal;
        } finally {
            if (!pointedAt) {
                leaveToProcessor(body, () -> ledger.schedule(body, write.time()));
            }
        }
    }

    /** Spares the client an upload that its pointer's nodes would refuse. */
    private void refuseEarly(Write write) throws IOException {
        // A restore writes the same version again when its bytes are lost. Clients cannot send this header.
        if (write.headers().isTrue(Backend.REPLICATION)) {
            return;
        }
        guard.look(write.home())
                .filter(old -> write.timestamp().isAfter(old.version()))
                .ifPresent(old -> {
                    if (write.headers().has(Http.IF_NONE_MATCH)
                            && !Retention.hasExpired(old.metadata(), write.timestamp())) {
                        throw new HttpError(412);
                    }
                    Protection.checkOverwrite(ownHeaders.show(old.metadata(), write.timestamp()));
                });
    }

    Response post(Write write) throws IOException {
        Optional<Retention> sent = Retention.in(write.headers());
        if (sent.isPresent()
                || write.headers().has(ObjectHeaders.DELETE_AT)
                || write.headers().has(ObjectHeaders.DYNAMIC_LARGE_OBJECT)) {
            guard.look(write.home()).ifPresent(object -> refuseShortening(write, object));
        }
        Response response = homes.post(write);
        if (response.isSuccess()) {
            sent.ifPresent(lifepoints -> note(write, lifepoints.timeline(), Optional.of(write.time())));
            Optional<Pointer> pointer = Pointer.in(response.headers());
            if (pointer.isPresent()) {
                postToBody(write, Address.of(pointer.get(), cluster));
            }
        }
        return response;
    }

    private static void refuseShortening(Write write, Description object) {
        if (Retention.isShortened(object.metadata(), write.headers(), write.timestamp())) {
            throw Retention.refusal();
        }
        Retention.in(write.headers())
                .or(() -> Retention.in(object.metadata()))
                .ifPresent(lifepoints -> lifepoints.refuseExpiry(write.headers().number(ObjectHeaders.DELETE_AT)));
    }

    /** The body must be able to bring its pointer back as it is now. */
    private void postToBody(Write write, Address body) {
        try {
            copies.post(body, write.headers());
        } catch (IOException e) {
            leaveToProcessor(body, () -> ledger.schedule(body, write.time()));
            throw new HttpError(503, "Too few of the nodes that hold the object's bytes took the POST.");
        }
    }

    Response delete(Write write) throws IOException {
        Description object = guard.look(write.home())
                .filter(old -> write.timestamp().isAfter(old.version()))
                .orElse(null);
        if (object == null) {
            return homes.delete(write);
        }
        Headers shown = ownHeaders.show(object.metadata().copy(), write.timestamp());
        // Allow is for clients: what the proxy moves on its own behalf is not lost.
        if (Authorizer.isTrusted(write.request()) || Retention.hasExpired(object.metadata(), write.timestamp())) {
            Protection.checkOverwrite(shown);
        } else {
            Protection.checkDelete(shown);
        }
        Response response = homes.delete(write);
        if (response.isSuccess()) {
            // Not released: a POST may have protected it since the look.
            object.pointer()
                    .ifPresent(pointer -> leaveToProcessor(
                            write.home(), () -> copies.remove(Address.of(pointer, cluster), object.version(), false)));
        }
        return response;
    }

    private void note(Write write, Timeline timeline, Optional<Instant> due) {
        Instant heldUntil = timeline.deletableFrom(write.time());
        boolean held = !heldUntil.isAfter(write.time())
                || leaveToProcessor(
                        write.home(), () -> ledger.hold(write.home().name().account(), heldUntil));
        (held ? due : Optional.of(write.time()))
                .ifPresent(time -> leaveToProcessor(write.home(), () -> ledger.schedule(write.home(), time)));
    }

    /** For a step that the health processor makes up for, so that the write need not fail. Tells whether it was done. */
    private static boolean leaveToProcessor(Address address, Step step) {
        try {
            step.run();
            return true;
        } catch (IOException | HttpError e) {
            LOG.warn("Leaving {} to the health processor: {}", address, e.getMessage());
            return false;
        }
    }

    private interface Step {
        void run() throws IOException;
    }
}
