package org.needletail.cli.check;

import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Stream;
import org.needletail.common.ProgressListener;
import org.needletail.common.conf.Finding;
import org.needletail.common.conf.Finding.Verdict;
import org.needletail.common.conf.SwiftConf;
import org.needletail.common.disk.DurableFiles;
import org.needletail.listing.database.Kind;

/** Walks the devices of any number of servers, and sums up what it finds. */
public final class DiskCheck {
    /** The {@code ec_type} that Swift does not have. */
    public static final String OWN_CODE = "backblaze_rs_vand";

    private static final int MAX_DEVICES_AT_ONCE = 64;

    private final Tally tally = new Tally();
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
        Optional<Kind> kind = Arrays.stream(Kind.values())
                .filter(each -> each.label().equals(server))
                .findFirst();
        String subject = DurableFiles.parent(devices.getFirst()) + ": " + server + " files read on " + devices.size()
                + " devices";
        filesSeen.computeIfAbsent(subject, _ -> {
            try (ExecutorService threads =
                    Executors.newFixedThreadPool(Math.min(devices.size(), MAX_DEVICES_AT_ONCE))) {
                List<CompletableFuture<Long>> walks = devices.stream()
                        .map(device -> CompletableFuture.supplyAsync(
                                () -> {
                                    var walk = new DeviceWalk(swift, tally, progress);
                                    return kind.isPresent() ? walk.databases(device, kind.get()) : walk.objects(device);
                                },
                                threads))
                        .toList();
                return walks.stream().mapToLong(CompletableFuture::join).sum();
            }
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
