package org.needletail.cluster.lifepoints;

import static java.util.Objects.requireNonNullElse;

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
import org.needletail.cluster.ListingReader;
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
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.Statuses;

/** Two records in hidden accounts: what the health processor is to look at, and until when each account holds something undeletable. */
public final class Ledger {
    private static final Duration REMEMBER = Duration.ofHours(1);
    private static final int MAX_REMEMBERED = 10_000;

    private final Cluster cluster;
    private final Broadcast broadcast;
    private final ListingReader listings;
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
        listings = new ListingReader(nodes);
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
        send(row, Broadcast.headersFor(row, Agenda.row(timestamps.next())));
    }

    /** Keeps the account from deletion until then. The time is a container's put timestamp, which only ever rises. */
    public void hold(String account, Instant until) throws IOException {
        Timestamp time = Timestamp.of(Instant.ofEpochSecond(Math.min(until.getEpochSecond(), ExpiryQueue.LATEST)));
        Placement container = cluster.placeContainer(holds, account);
        if (time.isAfter(requireNonNullElse(made.getIfPresent(container.path()), Timestamp.ZERO))) {
            put(holds, container, time);
        }
    }

    /** In the past if nothing in the account is protected. */
    public Instant heldUntil(String account) throws IOException {
        try (Response answer = listings.read(cluster.placeContainer(holds, account), Request.of("HEAD", ""))) {
            if (!answer.isSuccess() && answer.status() != 404) {
                throw new IOException("too few nodes can tell whether the account holds anything protected");
            }
            return answer.headers()
                    .timestamp(Backend.PUT_TIMESTAMP)
                    .orElse(Timestamp.ZERO)
                    .toInstant();
        }
    }

    private void put(String account, Placement container, Timestamp time) throws IOException {
        List<Headers> headers = Broadcast.headersFor(
                container, new Headers().set(Backend.TIMESTAMP, time.internal()).set(Backend.POLICY_INDEX, 0));
        UpdateRoute.ACCOUNT.assign(cluster.placeAccount(account), headers, Quorum.of(headers.size()));
        send(container, headers);
        made.asMap().merge(container.path(), time, Timestamp::max);
    }

    private void send(Placement placement, List<Headers> headers) throws IOException {
        headers.forEach(each -> each.set(Http.CONTENT_LENGTH, 0).set(Backend.ALLOW_RESERVED_NAMES, "true"));
        Response answer = broadcast.send("PUT", placement, headers, Quorum.of(headers.size()));
        if (!answer.isSuccess()) {
            throw new IOException(
                    "recording " + Urls.quote(placement.path()) + " gave " + Statuses.line(answer.status()));
        }
    }
}
