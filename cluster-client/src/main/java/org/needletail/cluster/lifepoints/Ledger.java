package org.needletail.cluster.lifepoints;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.needletail.cluster.Agenda;
import org.needletail.cluster.Backend;
import org.needletail.cluster.Broadcast;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.ExpiryQueue;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Quorum;
import org.needletail.cluster.UpdateRoute;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.TimestampSource;
import org.needletail.common.Urls;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Response;
import org.needletail.transport.Statuses;

/** Two records in hidden accounts: what the health processor is to look at, and until when each account holds something undeletable. */
public final class Ledger {
    private static final Duration REMEMBER = Duration.ofHours(1);
    private static final int MAX_REMEMBERED = 10_000;

    private final Cluster cluster;
    private final Broadcast broadcast;
    private final Witnesses witnesses;
    private final TimestampSource timestamps;
    private final Agenda agenda;
    private final String holds;

    /** By path, the time with which a container is known to have been put. */
    private final Cache<String, Timestamp> made = Caffeine.newBuilder()
            .executor(Runnable::run)
            .expireAfterWrite(REMEMBER)
            .maximumSize(MAX_REMEMBERED)
            .build();

    public Ledger(Environment environment, NodeClient nodes) {
        cluster = environment.cluster();
        broadcast = new Broadcast(nodes);
        witnesses = new Witnesses(nodes);
        timestamps = new TimestampSource(environment.clock());
        agenda = new Agenda(cluster.conf());
        holds = agenda.account() + "-holds";
    }

    /** Has the object looked at from that time on. */
    public void schedule(Address address, Instant due) throws IOException {
        if (due.getEpochSecond() > ExpiryQueue.LATEST) {
            return;
        }
        ObjectName entry = agenda.entry(
                new Agenda.Item(due.getEpochSecond(), address.policy().index(), address.name()));
        Placement container = cluster.placeContainer(entry.account(), entry.container());
        // A row would make its container too, but the account would hear of that only from the updater.
        if (made.getIfPresent(container.path()) == null) {
            put(entry.account(), container, timestamps.next());
        }
        Placement row = container.ofRow(entry);
        List<Headers> headers = headersFor(row, Agenda.row(timestamps.next()));
        require(row, broadcast.send("PUT", row, headers, Quorum.of(headers.size())));
    }

    /** Keeps the account from deletion until then. The time is a container's put timestamp, which only ever rises. */
    public void hold(String account, Instant until) throws IOException {
        if (!knowsHeld(account, until)) {
            put(holds, cluster.placeContainer(holds, account), stampOf(until));
        }
    }

    /** Whether this process has lately recorded a hold as long. It costs no request. */
    public boolean knowsHeld(String account, Instant until) {
        Timestamp known =
                made.getIfPresent(cluster.placeContainer(holds, account).path());
        return known != null && !stampOf(until).isAfter(known);
    }

    private static Timestamp stampOf(Instant until) {
        return Timestamp.of(Instant.ofEpochSecond(Math.min(until.getEpochSecond(), ExpiryQueue.LATEST)));
    }

    /** In the past if nothing in the account is protected. Answers 503 if too few nodes can tell. */
    public Instant heldUntil(String account) throws IOException {
        return witnesses.of(cluster.placeContainer(holds, account)).stream()
                .flatMap(replica -> replica.timestamp(Backend.PUT_TIMESTAMP).stream())
                .reduce(Timestamp.ZERO, Timestamp::max)
                .toInstant();
    }

    private void put(String account, Placement container, Timestamp time) throws IOException {
        List<Headers> headers = headersFor(
                container, new Headers().set(Backend.TIMESTAMP, time.internal()).set(Backend.POLICY_INDEX, 0));
        int quorum = Quorum.of(headers.size());
        UpdateRoute.ACCOUNT.assign(cluster.placeAccount(account), headers, quorum);
        // Whoever asks for a hold asks primaries.
        require(
                container,
                account.equals(holds)
                        ? broadcast.sendToPrimaries("PUT", container, headers, quorum)
                        : broadcast.send("PUT", container, headers, quorum));
        made.asMap().merge(container.path(), time, Timestamp::max);
    }

    private static List<Headers> headersFor(Placement placement, Headers shared) {
        return Broadcast.headersFor(
                placement, shared.set(Http.CONTENT_LENGTH, 0).set(Backend.ALLOW_RESERVED_NAMES, "true"));
    }

    private static void require(Placement placement, Response answer) throws IOException {
        if (!answer.isSuccess()) {
            throw new IOException(
                    "recording " + Urls.quote(placement.path()) + " gave " + Statuses.line(answer.status()));
        }
    }
}
