package org.needletail.lifepoints.layer;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.needletail.cluster.Environment;
import org.needletail.cluster.layer.ContainerInfo;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.cluster.layer.ContainerLayer;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.WriteOption;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.cluster.queue.ExpiryQueue;
import org.needletail.common.Metadata;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.TimestampSource;
import org.needletail.common.conf.Policy;
import org.needletail.lifepoints.LifepointQueue;
import org.needletail.lifepoints.Retention;
import org.needletail.lifepoints.timeline.Timeline;

/** Two records in hidden accounts: what the health processor is to look at, and until when each account holds something undeletable. */
public final class LifepointRecords {
    private static final Duration REMEMBER = Duration.ofHours(1);
    private static final int MAX_REMEMBERED = 10_000;

    private final ContainerLayer containers;
    private final Policy policy;
    private final TimestampSource timestamps;
    private final LifepointQueue queue;
    private final String holds;

    /** The time with which a container is known to have been put. */
    private final Cache<ContainerKey, Timestamp> made = Caffeine.newBuilder()
            .executor(Runnable::run)
            .expireAfterWrite(REMEMBER)
            .maximumSize(MAX_REMEMBERED)
            .build();

    LifepointRecords(Environment environment, ContainerLayer containers) {
        this.containers = containers;
        policy = environment.cluster().conf().policies().byIndex(0).orElseThrow();
        timestamps = new TimestampSource(environment.clock());
        queue = new LifepointQueue(environment.cluster().conf());
        holds = queue.account() + "-holds";
    }

    /** Has the object looked at from that time on. */
    public void schedule(ObjectKey key, Instant due) throws IOException {
        if (due.getEpochSecond() > ExpiryQueue.LATEST) {
            return;
        }
        ObjectName entry = queue.entry(
                new LifepointQueue.Item(due.getEpochSecond(), key.policy().index(), key.name()));
        // A row would make its container too, but the account would hear of that only from the updater.
        if (made.getIfPresent(ContainerKey.of(entry)) == null) {
            put(ContainerKey.of(entry), WriteOptions.at(timestamps.next()));
        }
        containers.putRow(entry, timestamps.next());
    }

    /** Keeps the account from deletion until then. The time is a container's put timestamp, which only ever rises. */
    public void hold(String account, Instant until) throws IOException {
        if (!knowsHeld(account, until)) {
            // Whoever asks for a hold asks primaries.
            put(new ContainerKey(holds, account), WriteOptions.at(stampOf(until), WriteOption.ON_PRIMARIES));
        }
    }

    /** Whether this process has lately recorded a hold as long. It costs no request. */
    public boolean knowsHeld(String account, Instant until) {
        Timestamp known = made.getIfPresent(new ContainerKey(holds, account));
        return known != null && !stampOf(until).isAfter(known);
    }

    private static Timestamp stampOf(Instant until) {
        return Timestamp.of(Instant.ofEpochSecond(Math.min(until.getEpochSecond(), ExpiryQueue.LATEST)));
    }

    /** In the past if nothing in the account is protected. */
    public Instant heldUntil(String account) throws IOException {
        return witnessesOf(new ContainerKey(holds, account)).stream()
                .map(ContainerInfo::putAt)
                .reduce(Timestamp.ZERO, Timestamp::max)
                .toInstant();
    }

    /** A container's own lifepoints, from each primary that answers. Any one of them may be the one that has not missed them. */
    public Stream<Timeline> timelinesOf(ContainerKey container) throws IOException {
        return witnessesOf(container).stream()
                .map(replica -> Timeline.parse(replica.metadata().get(Retention.OF_A_CONTAINER, "")));
    }

    private List<ContainerInfo> witnessesOf(ContainerKey container) throws IOException {
        try {
            return containers.headPrimaries(container);
        } catch (StoreException.Unavailable e) {
            throw new StoreException.Unavailable(
                    "Too few primaries answered to tell whether a lifepoint forbids this.");
        }
    }

    private void put(ContainerKey container, WriteOptions options) throws IOException {
        var _ = containers.put(container, new Metadata(), policy, options);
        made.asMap().merge(container, options.timestamp(), Timestamp::max);
    }
}
