package org.needletail.replicator.ssync;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.cluster.wire.Target;
import org.needletail.common.conf.Policy;
import org.needletail.node.server.Backend;
import org.needletail.object.ssync.DriveFailedException;
import org.needletail.object.ssync.Offer;
import org.needletail.object.ssync.Ssync;
import org.needletail.transport.Exchange;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.stream.BodyReader;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Offers objects to another node, and sends those that it lacks. */
public final class SsyncSender {
    private static final Logger LOG = LoggerFactory.getLogger(SsyncSender.class);

    /** Swift takes four conversations at a time, and ends any further one at its start. */
    private static final int MAX_RETRIES = 6;

    private static final long FIRST_RETRY_MILLIS = 100;

    private final NodeClient nodes;
    private final SyncPayload.Maker payloads;

    public SsyncSender(NodeClient nodes, SyncPayload.Maker payloads) {
        this.nodes = nodes;
        this.payloads = payloads;
    }

    /**
     * Gives the items that the target has confirmed: it holds them, or something newer. Of several of one object, only
     * the first is offered. One that cannot be read does not hold up the rest.
     *
     * @param index the fragment index that the target is to hold
     */
    public Set<SyncItem> send(Target target, Policy policy, int index, List<SyncItem> items) throws IOException {
        return send(target, policy, index, items, false);
    }

    /** With {@code checkCopies}, one of our nodes reads back what it already holds before it confirms that. */
    public Set<SyncItem> send(Target target, Policy policy, int index, List<SyncItem> items, boolean checkCopies)
            throws IOException {
        Map<String, SyncItem> byHash = new LinkedHashMap<>();
        items.forEach(item -> byHash.putIfAbsent(item.folder().hash(), item));
        Request request = Request.of(Ssync.METHOD, "");
        request.headers()
                .set(Http.TRANSFER_ENCODING, "chunked")
                .set(Backend.POLICY_INDEX, policy.index())
                .set(Backend.SSYNC_FRAGMENT_INDEX, policy.isErasureCoded() ? Integer.toString(index) : null)
                .set(Ssync.CHECK_COPIES, checkCopies ? "yes" : null)
                .set(Ssync.PLAIN_HEADERS, "yes");
        // Each round that does not return has dropped an item, or used up a retry.
        int retries = 0;
        while (!byHash.isEmpty()) {
            try {
                return converse(target, request, index, byHash);
            } catch (UpdateSender.BrokenBody e) {
                LOG.error(
                        "Cannot send {} to {}: {}",
                        requireNonNull(byHash.remove(e.hash())).folder(),
                        target,
                        e.getMessage());
            } catch (TurnedAway e) {
                if (retries == MAX_RETRIES) {
                    throw e;
                }
                Ssync.pause(Duration.ofMillis(FIRST_RETRY_MILLIS << retries++));
            }
        }
        return Set.of();
    }

    private Set<SyncItem> converse(Target target, Request request, int index, Map<String, SyncItem> byHash)
            throws IOException {
        try (Exchange exchange = nodes.open(target, request);
                var answers = new BodyReader(exchange.answer().body())) {
            if (exchange.answer().status() == 507) {
                throw new DriveFailedException();
            }
            if (exchange.answer().status() != 200) {
                throw new IOException("it answered " + exchange.answer().status());
            }
            if (!exchange.answer().headers().isTrue(Ssync.ACCEPTS_UNCOMMITTED)) {
                byHash.values().removeIf(item -> !item.durable());
            }
            Map<SyncItem, Offer.Want> wanted = offer(exchange, answers, byHash);
            Set<SyncItem> confirmed = new HashSet<>(byHash.values());
            var direct = new DirectUpdates(
                    nodes, target, request.headers(), exchange.answer().headers());
            var updates = new UpdateSender(exchange, direct, payloads, index);
            exchange.write(Ssync.bytes(Ssync.UPDATES_START + Ssync.CRLF));
            for (Map.Entry<SyncItem, Offer.Want> want : wanted.entrySet()) {
                if (!updates.send(want.getKey(), want.getValue())) {
                    confirmed.remove(want.getKey());
                }
            }
            exchange.endBody(Ssync.bytes(Ssync.UPDATES_END + Ssync.CRLF));
            Ssync.expect(answers, Ssync.UPDATES_START);
            Ssync.expect(answers, Ssync.UPDATES_END);
            answers.drain();
            return confirmed;
        }
    }

    private static Map<SyncItem, Offer.Want> offer(Exchange exchange, BodyReader answers, Map<String, SyncItem> byHash)
            throws IOException {
        var offers = new StringBuilder(Ssync.OFFERS_START + Ssync.CRLF);
        byHash.values().forEach(item -> offers.append(item.offer().encode()).append(Ssync.CRLF));
        try {
            exchange.write(Ssync.bytes(offers.append(Ssync.OFFERS_END + Ssync.CRLF)));
            Ssync.expect(answers, Ssync.OFFERS_START);
        } catch (InterruptedIOException | DriveFailedException noUseRetrying) {
            throw noUseRetrying;
        } catch (IOException e) {
            throw new TurnedAway(e);
        }
        return readWanted(answers, byHash);
    }

    private static Map<SyncItem, Offer.Want> readWanted(BodyReader answers, Map<String, SyncItem> byHash)
            throws IOException {
        Map<SyncItem, Offer.Want> wanted = new LinkedHashMap<>();
        int linesLeft = byHash.size() + 1;
        for (String line = Ssync.readLine(answers); !line.equals(Ssync.OFFERS_END); line = Ssync.readLine(answers)) {
            String[] words = line.split(" ", 2);
            SyncItem item = byHash.get(words[0]);
            if (linesLeft-- == 0 || (item == null && !line.isEmpty())) {
                throw Ssync.unexpected(line);
            }
            if (item != null) {
                wanted.put(item, Offer.Want.parse(words.length == 2 ? words[1] : ""));
            }
        }
        return wanted;
    }

    private static final class TurnedAway extends IOException {
        TurnedAway(IOException cause) {
            super(cause.getMessage(), cause);
        }
    }
}
