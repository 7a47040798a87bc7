package org.needletail.monitor.node;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One folder under a server's {@code devices}.
 *
 * @param trouble null if the device works
 * @param used as in Swift, all that the server cannot write to
 * @param pendingUpdates listing updates that wait here, up to {@link #MAX_COUNT}
 * @param quarantined entries by the name of their folder, such as {@code objects-1}, each up to {@link #MAX_COUNT}
 * @param layouts the indexes of the layouts that have a folder here
 */
public record DeviceReport(
        String name,
        @Nullable String trouble,
        long size,
        long used,
        long pendingUpdates,
        Map<String, Long> quarantined,
        List<Integer> layouts) {
    public static final String UNMOUNTED = "is missing or not mounted";

    /** Counting stops here, so that a report costs little however bad things are. */
    public static final int MAX_COUNT = 10_000;

    public static DeviceReport troubled(String name, String trouble) {
        return new DeviceReport(name, trouble, 0, 0, 0, Map.of(), List.of());
    }
}
