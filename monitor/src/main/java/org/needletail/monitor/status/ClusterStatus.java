package org.needletail.monitor.status;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.needletail.monitor.node.OffsiteCopy;

/**
 * A cluster at one moment, as seen from one host. Its JSON is public.
 *
 * @param time in seconds since the epoch
 * @param ok whether there are no problems
 * @param notes what is not wrong, but limits what is known
 * @param lifepoints null in a cluster without them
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
        List<OffsiteCopy> offsite) {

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
     * @param clockOffset how many seconds its clock is ahead, or behind, at the least; null if not known
     */
    public record Server(
            String kind,
            String address,
            boolean up,
            @Nullable String error,
            @Nullable List<String> differingFiles,
            @Nullable Double clockOffset) {}

    /**
     * One device. Its size is 0 if that is not known.
     *
     * @param behind in how many of the partitions compared it lacks something
     */
    public record Drive(String name, State state, @Nullable String error, long size, long used, int behind) {
        /** From the best to the worst. */
        public enum State {
            OK,
            UNKNOWN,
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
     * @param lacking partitions with a copy that is out of reach, or was compared and is behind
     * @param spare how many more devices the worst partition can lose; negative if it cannot be read from its primaries
     * @param spareWhenWhole the same for a partition that lacks nothing
     */
    public record Copies(
            String name, String scheme, int partitions, int compared, int lacking, int spare, int spareWhenWhole) {}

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
     * @param error why the agenda could not be read, in which case the count is only of what was seen
     */
    public record Due(
            long due,
            long oldestSeconds,
            boolean capped,
            @Nullable String error) {}
}
