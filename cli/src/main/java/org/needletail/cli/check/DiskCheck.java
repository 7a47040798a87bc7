package org.needletail.cli.check;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;
import org.needletail.common.ProgressListener;
import org.needletail.common.conf.Finding;
import org.needletail.common.conf.Finding.Verdict;
import org.needletail.common.conf.SwiftConf;
import org.needletail.listing.database.DatabaseKind;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.tasks.TaskGroup;

/** Walks the devices of any number of servers, and sums up what it finds. */
public final class DiskCheck {
    /** The {@code ec_type} that Swift does not have. */
    public static final String OWN_CODE = "backblaze_rs_vand";

    private static final int MAX_DEVICES_AT_ONCE = 64;

    private final TraitCounts tally = new TraitCounts();
    private final Map<String, Long> filesSeen = new LinkedHashMap<>();
    private final ProgressListener progress;

    /** A step is a partition. */
    public DiskCheck(ProgressListener progress) {
        this.progress = progress;
    }

    /**
     * Walks one server's devices side by side, unless that has been done for another conf.
     *
     * @param server {@code object}, {@code container} or {@code account}
     */
    public void walk(SwiftConf swift, String server, List<Path> devices) {
        if (devices.isEmpty()) {
            return;
        }
        Optional<DatabaseKind> kind = Arrays.stream(DatabaseKind.values())
                .filter(each -> each.label().equals(server))
                .findFirst();
        String subject = DurableFiles.parent(devices.getFirst()) + ": " + server + " files read on " + devices.size()
                + " devices";
        filesSeen.computeIfAbsent(subject, _ -> {
            var files = new LongAdder();
            try (var walks =
                    new TaskGroup(MAX_DEVICES_AT_ONCE, Thread.ofPlatform().factory())) {
                for (Path device : devices) {
                    var walk = new DeviceWalk(swift, tally, progress);
                    walks.start(() ->
                            files.add(kind.isPresent() ? walk.databases(device, kind.get()) : walk.objects(device)));
                }
                walks.finish();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
            return files.sum();
        });
    }

    public List<Finding> findings() {
        return Stream.concat(
                        filesSeen.entrySet().stream()
                                .map(seen -> new Finding(Verdict.HONOURED, seen.getKey() + ": " + seen.getValue())),
                        tally.findings().stream())
                .toList();
    }
}
