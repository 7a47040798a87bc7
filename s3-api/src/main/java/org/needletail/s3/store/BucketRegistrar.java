package org.needletail.s3.store;

import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.cluster.layer.ListQuery;
import org.needletail.cluster.layer.ListingEntry;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.common.Urls;
import org.needletail.node.daemon.Daemon;

/** Puts back what the register lacks: buckets that were restored from off site, or made while the cluster was mixed. */
public final class BucketRegistrar {
    public static final String NAME = "bucket-registrar";
    /** So many containers of each account are looked at in a pass. */
    private static final int SWEPT = 200;

    private final S3Store store;
    private final Map<String, String> sweptUpTo = new HashMap<>();

    private BucketRegistrar(S3Store store) {
        this.store = store;
    }

    public static Daemon daemon(S3Store store) {
        return new Daemon(
                NAME,
                store.context().conf().seconds("bucket_registrar_interval", 300),
                new BucketRegistrar(store)::pass);
    }

    private void pass() {
        store.users().accounts().forEach(account -> Daemon.attempt(NAME, account, () -> sweep(account)));
    }

    private void sweep(String account) throws IOException {
        List<ListingEntry> rows = store.containers()
                .entries(
                        ContainerKey.ofAccount(account),
                        ListQuery.ALL.after(sweptUpTo.getOrDefault(account, "")).limitedTo(SWEPT),
                        ReadOption.POLL);
        sweptUpTo.put(account, rows.size() < SWEPT ? "" : rows.getLast().name());
        for (ListingEntry row : rows) {
            if (store.settings().isBucketName(row.name())) {
                Daemon.attempt(NAME, Urls.quote(account + "/" + row.name()), () -> repair(account, row.name()));
            }
        }
    }

    private void repair(String account, String name) throws IOException {
        Optional<Bucket> bucket =
                store.findIn(account, name, account).filter(found -> found.setting(Bucket.REGISTERED) != null);
        if (bucket.isPresent() && !store.enrol(bucket.get())) {
            throw new IOException(
                    "another account has a bucket of this name, so only its own account reaches this one");
        }
    }
}
