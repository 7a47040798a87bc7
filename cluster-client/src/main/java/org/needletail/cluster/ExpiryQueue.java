package org.needletail.cluster;

import java.math.BigInteger;
import java.util.Locale;
import org.needletail.common.ObjectName;
import org.needletail.common.PathHasher;
import org.needletail.common.conf.Section;
import org.needletail.common.conf.SwiftConf;

/** Names the entries by which objects wait for their {@code X-Delete-At}: rows in the listings of a hidden account. */
public final class ExpiryQueue {
    public static final long LATEST = 9_999_999_999L;

    /** Ordinarily true on two of a write's requests, so that not every node removes the old entry. */
    public static final String CLEAN_HEADER = "X-Backend-Clean-Expiring-Object-Queue";

    private static final int SPREAD = 100;

    private final PathHasher hasher;
    private final String account;
    private final long divisor;

    public ExpiryQueue(SwiftConf cluster, Section conf) {
        hasher = cluster.hasher();
        account = cluster.constraints().autoCreateAccountPrefix()
                + conf.text("expiring_objects_account_name", "expiring_objects");
        divisor = conf.number("expiring_objects_container_divisor", 86_400, 1, LATEST);
    }

    public String account() {
        return account;
    }

    /** The entry for an object. Each day's entries are spread over a hundred containers. */
    public ObjectName entry(long deleteAt, ObjectName name) {
        long shard = new BigInteger(hasher.hash(name.path()), 16)
                .mod(BigInteger.valueOf(SPREAD))
                .longValue();
        return new ObjectName(
                account,
                format(deleteAt / divisor * divisor - shard),
                format(deleteAt) + "-" + name.path().substring(1));
    }

    /** No entry in the container of this name is due later. */
    public long periodEnd(long container) {
        return container + SPREAD + divisor;
    }

    /** Seconds as ten digits, so that they sort. */
    public static String format(long seconds) {
        return String.format(Locale.ROOT, "%010d", Math.clamp(seconds, 0, LATEST));
    }
}
