package org.needletail.cluster.queue;

import java.math.BigInteger;
import java.util.Locale;
import org.needletail.common.ObjectName;
import org.needletail.common.PathHasher;
import org.needletail.common.conf.Section;
import org.needletail.common.conf.SwiftConf;

/** Names the entries by which objects wait for their {@code X-Delete-At}: rows in the listings of a hidden account. */
public final class ExpiryQueue {
    public static final long LATEST = 9_999_999_999L;

    private static final String USUAL_NAME = "expiring_objects";
    private static final long USUAL_DIVISOR = 86_400;
    private static final int SPREAD = 100;

    private final PathHasher hasher;
    private final String account;
    private final long divisor;

    public ExpiryQueue(SwiftConf cluster, Section conf) {
        this(
                cluster,
                conf.text("expiring_objects_account_name", USUAL_NAME),
                conf.number("expiring_objects_container_divisor", USUAL_DIVISOR, 1, LATEST));
    }

    /** For those who give no object an expiry. */
    public ExpiryQueue(SwiftConf cluster) {
        this(cluster, USUAL_NAME, USUAL_DIVISOR);
    }

    private ExpiryQueue(SwiftConf cluster, String name, long divisor) {
        hasher = cluster.hasher();
        account = cluster.constraints().autoCreateAccountPrefix() + name;
        this.divisor = divisor;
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
