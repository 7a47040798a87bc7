package org.needletail.cluster.upload;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.CompositeByteBuf;
import java.io.IOException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Placement;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.cluster.wire.PutProtocol;
import org.needletail.cluster.wire.Target;
import org.needletail.node.server.Backend;
import org.needletail.ring.Device;
import org.needletail.transport.Exchange;
import org.needletail.transport.Headers;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Buffers;

/** One slot's side of a PUT: the conversation with the one node that takes it. A failure ends this slot alone. */
final class NodeUpload implements AutoCloseable {
    private final NodeClient nodes;
    private final int slot;
    private final Target target;
    private final Request request;
    private final Exchange exchange;
    private final String boundary;
    private final boolean twoPhase;
    private final boolean isWhole;
    private boolean opened;
    private volatile boolean failed;

    private NodeUpload(NodeClient nodes, int slot, Target target, Request request, Exchange exchange) {
        this.nodes = nodes;
        this.slot = slot;
        this.target = target;
        this.request = request;
        this.exchange = exchange;
        this.boundary = request.headers().get(PutProtocol.BOUNDARY, "");
        this.twoPhase = request.headers().has(PutProtocol.WANT_COMMIT);
        this.isWhole = request.headers().has(PutProtocol.WHOLE);
    }

    /**
     * How a slot fared.
     *
     * @param upload set while the status is 100
     * @param onPrimary whether the status is the primary's
     * @param witnessed whether the primary has looked at what it holds, though it may have had no room
     * @param answer the headers of the answer that settled it
     */
    record Outcome(
            int slot, int status, @Nullable NodeUpload upload, boolean onPrimary, boolean witnessed, Headers answer) {
        void close() {
            if (upload != null) {
                upload.close();
            }
        }
    }

    /** Offers the slot to its primary and then to handoffs, until one takes it or gives a reason that settles it. */
    static Outcome connect(
            NodeClient nodes,
            Placement placement,
            Placement.Handoffs handoffs,
            int slot,
            Request request,
            @Nullable ByteBuf whole) {
        Device primary = placement.primaries().get(slot);
        boolean witnessed = false;
        for (Device device = primary; device != null; device = handoffs.next()) {
            boolean onPrimary = device.equals(primary);
            Target target = Target.of(device, placement.partition());
            try {
                Exchange exchange = nodes.openUpload(target, request, whole);
                var upload = new NodeUpload(nodes, slot, target, request, exchange);
                int status = exchange.answer().status();
                if (status == 100 && upload.isUnderstood(exchange.answer().headers())) {
                    return new Outcome(
                            slot,
                            status,
                            upload,
                            onPrimary,
                            onPrimary || witnessed,
                            exchange.answer().headers());
                }
                witnessed |= onPrimary && exchange.answer().headers().isTrue(Backend.UNPROTECTED);
                exchange.close();
                if (status == 409
                        || status == 412
                        || (status == 403 && exchange.answer().headers().has(Backend.CHANGED_AT))) {
                    return new Outcome(
                            slot,
                            status,
                            null,
                            onPrimary,
                            onPrimary || witnessed,
                            exchange.answer().headers());
                }
                NodeClient.logFailure(target, request, "it answered " + status);
            } catch (IOException e) {
                NodeClient.logFailure(target, request, e.getMessage());
            }
        }
        return new Outcome(slot, 503, null, false, witnessed, new Headers());
    }

    private boolean isUnderstood(Headers answer) {
        return isWhole
                || (answer.isTrue(PutProtocol.CAN_FOOTER) && (!twoPhase || answer.isTrue(PutProtocol.CAN_COMMIT)));
    }

    int slot() {
        return slot;
    }

    boolean isAlive() {
        return !failed;
    }

    /** Takes over the bytes. With a footer they are the last, and all goes in one write. */
    void send(ByteBuf bytes, @Nullable Headers footer) {
        if (failed) {
            bytes.release();
            return;
        }
        CompositeByteBuf all = Buffers.composite();
        if (!opened) {
            opened = true;
            all.addComponent(true, PutProtocol.opening(boundary));
        }
        all.addComponent(true, bytes);
        try {
            if (footer == null) {
                exchange.write(all);
            } else {
                exchange.endBody(all.addComponent(true, PutProtocol.footer(boundary, footer, twoPhase)));
            }
        } catch (IOException e) {
            fail(e);
        }
    }

    /** Waits until the node has the archive on disk, though not yet as the object's version. */
    boolean awaitLanding() {
        return await(100);
    }

    void sendCommit() {
        endWith(isWhole ? PutProtocol.bytes(PutProtocol.COMMIT) : PutProtocol.commit(boundary));
    }

    /** Has the node remove an archive that was sent before all had agreed to take it, and waits until it has. */
    boolean withdraw() {
        try (exchange) {
            if (isWhole && awaitLanding()) {
                endWith(PutProtocol.bytes(PutProtocol.WITHDRAW));
                return await(204);
            }
            return false;
        }
    }

    private void endWith(ByteBuf secondBody) {
        try {
            exchange.endBody(secondBody);
        } catch (IOException e) {
            fail(e);
        }
    }

    /** Waits for the node's last word. */
    Optional<Response> awaitCreated() {
        if (!await(201)) {
            return Optional.empty();
        }
        nodes.uploadStored(target);
        return Optional.of(exchange.answer());
    }

    private boolean await(int expected) {
        try {
            if (!failed) {
                int status = exchange.awaitAnswer().status();
                if (status != expected) {
                    fail(new IOException("it answered " + status));
                }
            }
        } catch (IOException e) {
            fail(e);
        }
        return !failed;
    }

    private void fail(IOException cause) {
        nodes.uploadFailed(target, cause);
        failed = true;
        exchange.close();
        NodeClient.logFailure(target, request, cause.getMessage());
    }

    /** Before the footer this makes the node discard what it has. */
    @Override
    public void close() {
        exchange.close();
    }
}
