package org.needletail.lifepoints;

import java.time.Instant;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.needletail.cluster.queue.ExpiryQueue;
import org.needletail.common.ObjectName;
import org.needletail.common.PathHasher;
import org.needletail.common.Text;
import org.needletail.common.conf.SwiftConf;

/** Names the entries by which objects wait for the health processor: rows, in order of time, in a hidden account. */
public final class LifepointQueue {
    private static final long SECONDS_A_DAY = 86_400;
    private static final int CONTAINERS_A_DAY = 16;
    private static final Pattern ROW = Pattern.compile("(\\d{10})-(\\d{1,9})(/.+)", Pattern.DOTALL);

    private final PathHasher hasher;
    private final String account;

    /** An object, or a body, that is to be looked at from a certain second on. */
    public record Item(long due, int policy, ObjectName name) {
        public static Optional<Item> parse(String row) {
            Matcher parts = ROW.matcher(row);
            return !parts.matches()
                    ? Optional.empty()
                    : ObjectName.parse(parts.group(3))
                            .map(name ->
                                    new Item(Long.parseLong(parts.group(1)), Integer.parseInt(parts.group(2)), name));
        }
    }

    public LifepointQueue(SwiftConf cluster) {
        hasher = cluster.hasher();
        account = cluster.constraints().autoCreateAccountPrefix() + "lifepoints";
    }

    public String account() {
        return account;
    }

    /** Its container is named for the start of its day, and one of a few shards. */
    public ObjectName entry(Item item) {
        int shard = Math.floorMod(hasher.hash(item.name.path()).hashCode(), CONTAINERS_A_DAY);
        return new ObjectName(
                account,
                ExpiryQueue.format(item.due / SECONDS_A_DAY * SECONDS_A_DAY) + "-" + shard,
                ExpiryQueue.format(item.due) + "-" + item.policy + item.name.path());
    }

    /** The first second of a container's day; empty for a name that is not one of these. */
    public static OptionalLong dayOf(String container) {
        return Text.parseLong(container.split("-", 2)[0]);
    }

    /** Whether nothing new will be entered for that day. */
    public static boolean isOver(long day, Instant now) {
        return day + 2 * SECONDS_A_DAY < now.getEpochSecond();
    }
}
