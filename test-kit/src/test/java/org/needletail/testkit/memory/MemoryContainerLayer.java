package org.needletail.testkit.memory;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.needletail.cluster.layer.ContainerInfo;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.cluster.layer.ContainerLayer;
import org.needletail.cluster.layer.ListQuery;
import org.needletail.cluster.layer.ListingPage;
import org.needletail.cluster.layer.MetadataLimits;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.common.Json;
import org.needletail.common.Md5;
import org.needletail.common.Metadata;
import org.needletail.common.ObjectName;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;
import org.needletail.common.conf.SwiftConf;
import org.needletail.listing.rows.ContainerRow;
import org.needletail.listing.rows.ListedRow;
import org.needletail.listing.rows.ObjectRow;
import org.needletail.listing.rows.Row;
import org.needletail.listing.rows.RowSelection;
import org.needletail.object.listing.ListingUpdate;

/** The container layer without nodes: one replica of each listing, in the heap. An account's totals never lag. */
public final class MemoryContainerLayer implements ContainerLayer {
    private final SwiftConf cluster;
    private final Map<ContainerKey, Listing> listings = new HashMap<>();
    private final Set<String> deletedAccounts = new HashSet<>();

    private static final class Listing {
        final int policy;
        final Timestamp createdAt;
        final Map<String, ObjectRow> rows = new HashMap<>();
        Timestamp putAt;
        Metadata settings = new Metadata();

        Listing(int policy, Timestamp time) {
            this.policy = policy;
            createdAt = time;
            putAt = time;
        }

        List<ObjectRow> live() {
            return rows.values().stream().filter(row -> !row.deleted()).toList();
        }

        long bytes() {
            return live().stream().mapToLong(ObjectRow::size).sum();
        }
    }

    public MemoryContainerLayer(SwiftConf cluster) {
        this.cluster = cluster;
    }

    private Listing find(ContainerKey key) throws StoreException {
        Listing found = listings.get(key);
        if (found == null) {
            throw new StoreException.NotFound(
                    Timestamp.ZERO, key.isAccount() && deletedAccounts.contains(key.account()));
        }
        return found;
    }

    private List<Row> rowsOf(ContainerKey key) throws StoreException {
        if (!key.isAccount()) {
            return List.copyOf(find(key).live());
        }
        List<Row> rows = new ArrayList<>();
        listings.forEach((other, listing) -> {
            if (!other.isAccount() && other.account().equals(key.account())) {
                rows.add(new ContainerRow(
                        other.container(),
                        listing.putAt.internal(),
                        "0",
                        listing.live().size(),
                        listing.bytes(),
                        listing.policy));
            }
        });
        return rows;
    }

    @Override
    public synchronized ContainerInfo head(ContainerKey key, ReadOption... options) throws IOException {
        Listing listing = find(key);
        Metadata shown = listing.settings.copy();
        if (key.isAccount()) {
            List<ContainerRow> containers =
                    rowsOf(key).stream().map(ContainerRow.class::cast).toList();
            shown.set(ContainerInfo.CONTAINER_COUNT, containers.size())
                    .set(
                            "X-Account-Object-Count",
                            containers.stream().mapToLong(ContainerRow::objects).sum())
                    .set(
                            "X-Account-Bytes-Used",
                            containers.stream().mapToLong(ContainerRow::bytes).sum());
        } else {
            shown.set(ContainerInfo.OBJECT_COUNT, listing.live().size()).set(ContainerInfo.BYTES_USED, listing.bytes());
        }
        return new ContainerInfo(listing.policy, listing.createdAt, listing.putAt, Timestamp.ZERO, shown, false);
    }

    @Override
    public synchronized ListingPage list(ContainerKey key, ListQuery query, ReadOption... options) throws IOException {
        int max = key.isAccount()
                ? cluster.constraints().accountListingLimit()
                : cluster.constraints().containerListingLimit();
        if (query.limit().orElse(0) > max) {
            throw new StoreException.PreconditionFailed("Maximum limit is " + max);
        }
        boolean byPath = query.path() != null && !key.isAccount();
        var selection = new RowSelection(
                byPath ? query.path().replaceFirst("(?s)(?<=.)/*$", "/") : query.prefix(),
                byPath ? "/" : query.delimiter(),
                byPath,
                query.marker(),
                query.endMarker(),
                (int) query.limit().orElse(max),
                query.reverse(),
                ReadOption.RESERVED_NAMES.isIn(options));
        RowSelection.Range range = selection.range();
        List<Map<String, Object>> page = rowsOf(key).stream()
                .filter(row -> Text.BYTE_ORDER.compare(row.name(), range.low()) >= 0
                        && (range.high() == null || Text.BYTE_ORDER.compare(row.name(), range.high()) < 0))
                .sorted(Comparator.comparing(Row::name, query.reverse() ? Text.BYTE_ORDER.reversed() : Text.BYTE_ORDER))
                .flatMap(row -> shown(selection, row))
                .distinct()
                .limit(selection.limit())
                .map(ListedRow::listed)
                .toList();
        return new ListingPage(head(key), Json.write(page));
    }

    private static Stream<ListedRow> shown(RowSelection selection, Row row) {
        String folder = selection.folderOf(row.name());
        if (folder == null) {
            return selection.showsName(row.name()) ? Stream.of(row) : Stream.empty();
        }
        return selection.showsFolder(folder) ? Stream.of(new ListedRow.Folder(folder)) : Stream.empty();
    }

    @Override
    public List<Replica> askPrimaries(ContainerKey key, ListQuery query, ReadOption... options) throws IOException {
        try {
            return List.of(new Replica(
                    Replica.State.PRESENT,
                    query == null ? new ListingPage(head(key), new byte[0]) : list(key, query, options)));
        } catch (StoreException.NotFound absent) {
            var none = new ContainerInfo(0, Timestamp.ZERO, Timestamp.ZERO, Timestamp.ZERO, new Metadata(), false);
            return List.of(new Replica(
                    absent.isDeletedAccount() ? Replica.State.DELETED : Replica.State.ABSENT,
                    new ListingPage(none, new byte[0])));
        }
    }

    @Override
    public synchronized List<ContainerInfo> headPrimaries(ContainerKey key) throws IOException {
        return listings.containsKey(key) ? List.of(head(key)) : List.of();
    }

    @Override
    public synchronized boolean put(ContainerKey key, Metadata changes, Policy policy, WriteOptions options)
            throws IOException {
        if (deletedAccounts.contains(key.account())) {
            throw new StoreException.NotFound(Timestamp.ZERO, key.isAccount());
        }
        ContainerKey account = ContainerKey.ofAccount(key.account());
        if (!key.isAccount() && isClustersOwn(key)) {
            listings.putIfAbsent(account, new Listing(0, options.timestamp()));
        } else if (!key.isAccount()) {
            find(account);
        }
        Listing listing = listings.getOrDefault(
                key,
                new Listing(
                        requireNonNullElse(policy, cluster.policies().defaultPolicy())
                                .index(),
                        options.timestamp()));
        if (policy != null && policy.index() != listing.policy) {
            throw new StoreException.Conflict();
        }
        change(key, listing, changes, options);
        return listings.put(key, listing) == null;
    }

    private boolean isClustersOwn(ContainerKey key) {
        return key.account().startsWith(cluster.constraints().autoCreateAccountPrefix());
    }

    @Override
    public synchronized void update(ContainerKey key, Metadata changes, WriteOptions options) throws IOException {
        change(key, find(key), changes, options);
    }

    private void change(ContainerKey key, Listing listing, Metadata changes, WriteOptions options)
            throws StoreException {
        Metadata merged = listing.settings.copy();
        changes.forEach((name, value) -> merged.set(name, value.isEmpty() ? null : value));
        MetadataLimits.check(
                merged.select(name -> name.contains("-Meta-")),
                key.isAccount() ? "Account" : "Container",
                cluster.constraints());
        listing.settings = merged;
        listing.putAt = Timestamp.max(listing.putAt, options.timestamp());
    }

    @Override
    public synchronized void delete(ContainerKey key, WriteOptions options) throws IOException {
        Listing listing = find(key);
        if (!listing.live().isEmpty() || !options.timestamp().isAfter(listing.putAt)) {
            throw new StoreException.Conflict();
        }
        listings.remove(key);
        if (key.isAccount()) {
            deletedAccounts.add(key.account());
        }
    }

    @Override
    public synchronized void putRow(ObjectName row, Timestamp timestamp) throws IOException {
        ContainerKey key = ContainerKey.of(row);
        if (isClustersOwn(key) && !listings.containsKey(key)) {
            put(key, new Metadata(), null, WriteOptions.at(timestamp));
        }
        merge(
                find(key),
                new ObjectRow(
                        row.object(),
                        new ObjectRow.Times(timestamp, timestamp, timestamp),
                        0,
                        "text/plain",
                        Md5.OF_NOTHING,
                        false,
                        0));
    }

    @Override
    public synchronized void deleteRow(ObjectName row, Timestamp timestamp) throws IOException {
        merge(find(ContainerKey.of(row)), ObjectRow.tombstone(row.object(), timestamp, 0));
    }

    /** What an object server would send. It is lost if there is no such container. */
    synchronized void apply(ListingUpdate update) {
        Listing listing = listings.get(ContainerKey.of(update.name()));
        Metadata sent = update.headers();
        Timestamp time = sent.timestamp("X-Timestamp").orElseThrow();
        if (listing != null) {
            var times = new ObjectRow.Times(
                    time,
                    sent.timestamp("X-Content-Type-Timestamp").orElse(time),
                    sent.timestamp("X-Meta-Timestamp").orElse(time));
            merge(
                    listing,
                    update.method().equals("DELETE")
                            ? ObjectRow.tombstone(update.name().object(), time, listing.policy)
                            : new ObjectRow(
                                    update.name().object(),
                                    times,
                                    sent.number("X-Size").orElseThrow(),
                                    sent.get("X-Content-Type"),
                                    sent.get("X-Etag"),
                                    false,
                                    listing.policy));
        }
    }

    private static void merge(Listing listing, ObjectRow row) {
        listing.rows.merge(row.name(), row, (stored, arrival) -> (ObjectRow) arrival.over(stored));
    }
}
