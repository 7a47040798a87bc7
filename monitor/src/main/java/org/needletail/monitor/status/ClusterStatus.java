package org.needletail.monitor.status;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.needletail.monitor.audit.LostObject;
import org.needletail.monitor.node.DeviceReport;
import org.needletail.monitor.node.OffsiteCopy;
import org.needletail.monitor.node.ProxyHeartbeat;
import org.needletail.node.reclaim.RepairBacklog;
import org.needletail.node.reclaim.RepairReport;

/**
 * A cluster at one moment, as seen from one host. Its JSON is public.
 *
 * @param time in seconds since the epoch
 * @param ok whether there are no problems
 * @param notes what is not wrong, but limits what is known
 * @param lifepoints null in a cluster without them
 * @param proxies those that have reported to a storage server lately
 */
public record ClusterStatus(
        long time,
        boolean ok,
        List<String> problems,
        List<String> notes,
        List<Node> nodes,
        List<Copies> rings,
        Repair repair,
        @Nullable Due lifepoints,
        List<OffsiteCopy> offsite,
        List<Proxy> proxies,
        Audit audit) {

    /** The servers and devices that the rings place at one address in one zone. */
    public record Node(String name, String ip, int region, int zone, List<Server> servers, List<Drive> devices) {
        public boolean answers() {
            return servers.stream().anyMatch(Server::up);
        }
    }

    /**
     * One account, container or object server.
     *
     * @param error why it is not up
     * @param differingFiles its rings and {@code swift.conf}, where they are not as on this host; null if not known
     * @param unloadedFiles those of its files that it does not work with; null if not known
     * @param clockOffset how many seconds its clock is ahead, or behind, at the least; null if not known
     */
    public record Server(
            String kind,
            String address,
            boolean up,
            @Nullable String error,
            @Nullable List<String> differingFiles,
            @Nullable List<String> unloadedFiles,
            @Nullable Double clockOffset) {}

    /**
     * One proxy, as it last reported. See {@link Server}.
     *
     * @param age of that report, in seconds
     * @param clockOffset how many seconds its clock is ahead of the storage servers'
     */
    public record Proxy(
            String name, long age, List<String> differingFiles, List<String> unloadedFiles, double clockOffset) {
        public boolean reports() {
            return age <= ProxyHeartbeat.SILENCE.toSeconds();
        }
    }

    /**
     * What the listing auditors have found.
     *
     * @param checkedAt when the oldest of the devices' latest rounds began; null unless they cover every listing
     * @param undecided how often those rounds could not judge an object
     * @param lost objects and containers that are listed, and cannot be read
     * @param capped whether there may be more of those on record
     */
    public record Audit(
            @Nullable Long checkedAt, long undecided, long lost, boolean capped, List<LostObject> examples) {}

    /**
     * One device. Its size is 0 if that is not known.
     *
     * @param behind in how many of the partitions compared it lacks something
     * @param draining the data folders that it still holds, though their rings give it no weight
     * @param setAside bytes by the name of their folder, {@code protected/} or {@code stale/}
     */
    public record Drive(
            String name,
            State state,
            @Nullable String error,
            long size,
            long used,
            int behind,
            List<String> draining,
            Map<String, Long> setAside) {
        /** From the best to the worst. */
        public enum State {
            OK,
            UNKNOWN,
            DRAINING,
            FULL,
            BEHIND,
            UNREACHABLE,
            FAILED
        }

        public long percentUsed() {
            return size == 0 ? 0 : (long) (100.0 * used / size);
        }
    }

    /**
     * How whole the partitions of one ring are. Only primaries count.
     *
     * @param scheme such as {@code 3 replicas} or {@code 4+2}
     * @param compared in how many partitions the contents of the copies were compared
     * @param lacking partitions with a copy that is out of reach, or that the comparison or repair found behind
     * @param spare how many more devices the worst partition can lose; negative if it cannot be read from its primaries
     * @param spareWhenWhole the same for a partition that lacks nothing
     * @param unexamined partitions whose copies differ in ways that were not looked into, so that {@code spare} may be too high
     */
    public record Copies(
            String name,
            String scheme,
            int partitions,
            int compared,
            int lacking,
            int spare,
            int spareWhenWhole,
            int unexamined,
            Sync sync,
            Serving serving) {}

    /**
     * What one ring promises, and how far it is from refusing requests.
     *
     * @param consistency {@code strong}, {@code eventual}, or {@code mixed} while some server is Swift's or an earlier release's
     * @param spare how many more devices the worst partition can lose and still serve; negative if it does not serve now
     * @param catchingUp partitions with a primary that counts toward no quorum yet
     */
    public record Serving(String consistency, int spare, int catchingUp) {}

    /**
     * What repair last found in one ring, on the devices that hold something of it. See {@link RepairReport}.
     *
     * @param checkedAt when the oldest of their latest passes began; null if none reports
     * @param unreported devices that have told of no pass
     * @param outOfSync partitions or databases, at the least
     * @param handoffs how many of them the passes left where they do not belong
     * @param neverSynced devices that have no watermark yet
     * @param overdue devices that have not synced for days, and so keep tombstones from being reclaimed
     */
    public record Sync(
            @Nullable Long checkedAt,
            int unreported,
            long outOfSync,
            @Nullable Integer fewestCopies,
            long handoffs,
            List<String> examples,
            int neverSynced,
            List<String> overdue) {}

    /**
     * What the nodes still have to do. See {@link RepairBacklog} and {@link DeviceReport}.
     *
     * @param reporting how many of the object servers have told of a repair pass
     * @param capped whether a device stopped counting its updates or its quarantine
     */
    public record Repair(
            long found,
            long waiting,
            long handovers,
            int reporting,
            int servers,
            long pendingUpdates,
            long quarantined,
            boolean capped) {}

    /**
     * The objects whose next lifepoint has come, and has not been acted on.
     *
     * @param oldestSeconds how long the first has been waiting
     * @param capped whether counting stopped early
     * @param error why the lifepoint queue could not be read, in which case the count is only of what was seen
     */
    public record Due(
            long due,
            long oldestSeconds,
            boolean capped,
            @Nullable String error) {}
}
