package org.needletail.monitor.node;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.needletail.monitor.audit.AuditReport;

/**
 * One folder under a server's {@code devices}.
 *
 * @param trouble null if the device works
 * @param used as in Swift, all that the server cannot write to
 * @param pendingUpdates listing updates that wait here, up to {@link #MAX_COUNT}
 * @param quarantined entries by the name of their folder, such as {@code objects-1}, each up to {@link #MAX_COUNT}
 * @param layouts the indexes of the layouts that have a folder here
 * @param contents null if the device does not work, or its server is Swift's or an earlier release
 */
public record DeviceReport(
        String name,
        @Nullable String trouble,
        long size,
        long used,
        long pendingUpdates,
        Map<String, Long> quarantined,
        List<Integer> layouts,
        @Nullable Contents contents) {
    public static final String UNMOUNTED = "is missing or not mounted";

    /** Counting stops here, so that a report costs little however bad things are. */
    public static final int MAX_COUNT = 10_000;

    /**
     * What a device holds of the server's own kind: objects, containers or accounts.
     *
     * @param folders the data folders that hold something
     * @param emptyFolders the other data folders, whose watermarks count all the same
     * @param setAside bytes in {@code protected} and in {@code stale}, if they have files, of up to {@link #MAX_COUNT} files
     * @param audit null from an object server
     */
    public record Contents(
            List<String> folders,
            List<String> emptyFolders,
            Map<String, Long> setAside,
            @Nullable AuditReport audit) {}

    public static DeviceReport troubled(String name, String trouble) {
        return new DeviceReport(name, trouble, 0, 0, 0, Map.of(), List.of(), null);
    }
}
