package org.needletail.gateway.site;

import java.io.IOException;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import org.needletail.cluster.Environment;
import org.needletail.cluster.layer.ContainerInfo;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.cluster.layer.ContainerLayer;
import org.needletail.cluster.layer.ContainerLayer.Replica.State;
import org.needletail.cluster.layer.InfoCache;
import org.needletail.cluster.layer.ListQuery;
import org.needletail.cluster.layer.ListingEntry;
import org.needletail.cluster.layer.MetadataLimits;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.ObjectLayer;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.WriteOption;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.cluster.queue.ExpiryQueue;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.common.Metadata;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.TimestampSource;
import org.needletail.common.Urls;
import org.needletail.common.conf.Policy;
import org.needletail.common.conf.Section;
import org.needletail.common.conf.SwiftConf;
import org.needletail.gateway.messages.StoredObject;
import org.needletail.lifepoints.Retention;
import org.needletail.lifepoints.layer.Layers;
import org.needletail.lifepoints.layer.LifepointRecords;
import org.needletail.lifepoints.timeline.Timeline;

/** The cluster, as off-site sync and restore use it. Paths are {@code /account[/container[/object]]}. */
public final class ClusterAccess {
    private final SwiftConf cluster;
    private final ObjectLayer objects;
    private final ContainerLayer containers;
    private final InfoCache cache;
    private final OffsiteRegistry registry;
    private final LifepointRecords records;
    private final InstantSource clock;
    private final TimestampSource timestamps;

    /** A row of a container's listing. */
    public record Row(String name, Timestamp changedAt, String etag) {
        /** Whether the listing knows of nothing that this version lacks. */
        public boolean isCoveredBy(StoredObject version) {
            long later =
                    changedAt.ticks() - Timestamp.parse(version.getChangedAt()).ticks();
            return later < 0 || (later == 0 && etag.equals(version.getEtag()));
        }
    }

    public ClusterAccess(Section conf, Environment environment) {
        cluster = environment.cluster().conf();
        // Nobody waits for these reads, and a spare that wins by a little must be decoded.
        Layers layers =
                Layers.open(environment, new NodeClient(environment, conf, 10, 0.25), new ExpiryQueue(cluster, conf));
        objects = layers.forClients();
        containers = layers.containers();
        records = layers.records();
        clock = environment.clock();
        cache = new InfoCache(containers, conf, clock);
        registry = new OffsiteRegistry(environment, containers);
        timestamps = new TimestampSource(clock);
    }

    public static String pathOf(StoredObject object) {
        return object.getContainer() + "/" + object.getName();
    }

    /** Of a container or an object. */
    public static String accountOf(String path) {
        return path.substring(0, path.indexOf('/', 1));
    }

    static boolean isAccount(String path) {
        return path.indexOf('/', 1) < 0;
    }

    /** A path as it may be shown: a name can hold any control character. */
    public static String shown(String path) {
        return Pattern.compile("\\p{Cntrl}").matcher(path).replaceAll(control -> Urls.quote(control.group()));
    }

    public ObjectLayer objects() {
        return objects;
    }

    /** In its container's policy. */
    public ObjectKey keyOf(String path) throws IOException {
        ObjectName name = nameOf(path);
        return new ObjectKey(cache.get(ContainerKey.of(name)).require().policy(cluster.policies()), name);
    }

    private static ObjectName nameOf(String path) throws IOException {
        return ObjectName.parse(path).orElseThrow(() -> new IOException("no object can have that name"));
    }

    public ObjectState head(String path, ReadOption... options) throws IOException {
        try {
            return head(keyOf(path), options);
        } catch (StoreException.NotFound noContainer) {
            return new ObjectState(null, Timestamp.ZERO);
        }
    }

    /** Whatever policy its container has now. Empty if the cluster has no such policy. */
    public Optional<ObjectState> headIn(int policy, String path, ReadOption... options) throws IOException {
        Optional<Policy> known = cluster.policies().byIndex(policy);
        return known.isEmpty()
                ? Optional.empty()
                : Optional.of(head(new ObjectKey(known.get(), nameOf(path)), options));
    }

    private ObjectState head(ObjectKey key, ReadOption... options) throws IOException {
        try {
            ObjectInfo object = objects.head(key, options);
            return new ObjectState(object, object.changedAt());
        } catch (StoreException.NotFound absent) {
            return new ObjectState(null, absent.deletedAt());
        }
    }

    /** Throws if a client could not store this here. */
    public void checkLimits(ObjectName name, Metadata metadata) throws StoreException {
        MetadataLimits.checkName(name, cluster.constraints());
        MetadataLimits.check(metadata, "Object", cluster.constraints());
    }

    /** As clients see it: a deleted account's containers are gone at once. */
    public SettingsState settings(String path) throws IOException {
        return !isAccount(path)
                        && cache.account(ContainerKey.parse(path).account()).isAbsent()
                ? SettingsState.absent(Timestamp.ZERO)
                : storedSettings(path);
    }

    /** The same from its own nodes, whatever has become of its account. */
    public SettingsState storedSettings(String path) throws IOException {
        ContainerKey key = ContainerKey.parse(path);
        cache.forget(key);
        try {
            ContainerInfo info = containers.head(key);
            Metadata settings = CopiedHeaders.ofSettings(info.metadata())
                    .set(
                            CopiedHeaders.POLICY,
                            key.isAccount()
                                    ? null
                                    : cluster.policies()
                                            .byIndex(info.policy())
                                            .map(Policy::name)
                                            .orElse(null));
            return new SettingsState(
                    true,
                    settings,
                    info.metadata().get(CopiedHeaders.restoredMark(path)),
                    info.policy(),
                    info.createdAt(),
                    info.deletedAt());
        } catch (StoreException.NotFound absent) {
            return SettingsState.absent(absent.deletedAt());
        }
    }

    /** Whether the container lists this object. */
    public boolean lists(String container, String name) throws IOException {
        return hasRow(entries(container, firstFrom(name)), name);
    }

    /**
     * Whether a name has left the listing of this account or container: every primary has a database that was made before
     * {@code listedAt}, and none lists the name. Throws if one does not answer.
     */
    public boolean hasUnlisted(String parent, String name, Timestamp listedAt) throws IOException {
        List<ContainerLayer.Replica> replicas =
                containers.askPrimaries(ContainerKey.parse(parent), firstFrom(name), ReadOption.RESERVED_NAMES);
        for (ContainerLayer.Replica replica : replicas) {
            Timestamp createdAt = replica.page().info().createdAt();
            if (replica.state() != State.UNKNOWN
                    && (replica.state() != State.PRESENT
                            || hasRow(replica.page().entries(), name)
                            || createdAt.equals(Timestamp.ZERO)
                            || !listedAt.isAfter(createdAt))) {
                return false;
            }
        }
        if (replicas.stream().anyMatch(replica -> replica.state() == State.UNKNOWN)) {
            throw new IOException("a primary of " + shown(parent) + " does not answer");
        }
        return true;
    }

    private static ListQuery firstFrom(String name) {
        return ListQuery.ALL.withPrefix(name).limitedTo(1);
    }

    private static boolean hasRow(List<ListingEntry> rows, String name) {
        return rows.stream().anyMatch(row -> row.name().equals(name));
    }

    /** Creates an account or a container, or adds to its settings, whatever a proxy would allow. */
    public void putSettings(String path, Metadata settings) throws IOException {
        ContainerKey key = ContainerKey.parse(path);
        // A protected container protects its account, which the lifepoints filter would have noted.
        Instant now = clock.instant();
        Instant until =
                Timeline.parse(settings.get(Retention.OF_A_CONTAINER, "")).deletableFrom(now);
        if (until.isAfter(now)) {
            records.hold(key.account(), until);
        }
        Metadata stored = settings.copy();
        Policy policy = Optional.ofNullable(stored.remove(CopiedHeaders.POLICY))
                .flatMap(cluster.policies()::byName)
                .orElse(null);
        try {
            // A container server would make the database first, and only then hear that the account has gone.
            if (!key.isAccount()) {
                var _ = cache.account(key.account()).require();
            }
            var _ = containers.put(key, stored, policy, WriteOptions.at(timestamps.next(), WriteOption.ORDERED));
        } catch (StoreException.NotFound e) {
            throw new IOException(
                    e.isDeletedAccount() ? "it was deleted, and has not been reaped yet" : "its account does not exist",
                    e);
        } finally {
            cache.forget(key);
        }
    }

    public boolean takesNewContainers(String policy) {
        return cluster.policies()
                .byName(policy)
                .filter(found -> !found.deprecated())
                .isPresent();
    }

    public OffsiteRegistry registry() {
        return registry;
    }

    /** None if there is no such container. */
    public Cursor<Row> list(String container, String prefix) {
        return new Cursor<>(last ->
                entries(container, ListQuery.ALL.withPrefix(prefix).after(last == null ? "" : last.name)).stream()
                        .map(row -> new Row(
                                row.name(), row.lastModified(), row.etag().split(";", 2)[0]))
                        .toList());
    }

    private List<ListingEntry> entries(String container, ListQuery query) throws IOException {
        ContainerKey key = ContainerKey.parse(container);
        return cache.account(key.account()).isAbsent()
                ? List.of()
                : containers.entries(key, query, ReadOption.RESERVED_NAMES);
    }
}
