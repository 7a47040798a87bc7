package org.needletail.monitor.node;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.time.InstantSource;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.disk.Folders;

/** Swift's {@code /recon} routes. A figure that Needletail does not keep is null, as in Swift before a daemon's first pass. */
record Recon(DeviceMonitor devices, SharedFiles files, List<Daemon> daemons, InstantSource clock, String version) {
    /** {@code swift-recon} looks for this name, wherever the file is. */
    private static final String SWIFT_CONF = "/etc/swift/swift.conf";

    /** Null for a route that is not known. */
    @Nullable
    Object answer(String route) throws IOException {
        return switch (route) {
            case "load" -> ProcStats.load();
            case "mem" -> ProcStats.memory();
            case "mounted" -> ProcStats.mounts();
            case "sockstat" -> ProcStats.sockets();
            case "time" -> clock.millis() / 1e3;
            case "version" -> Map.of("version", version);
            case "ringmd5" -> rings();
            case "swiftconfmd5" -> Map.of(SWIFT_CONF, files.md5s().getOrDefault(SharedFiles.SWIFT_CONF, ""));
            case "devices" ->
                Map.of(
                        devices.disks().root().toString(),
                        Folders.list(devices.disks().root()));
            case "diskusage" -> devices.report().stream().map(Recon::usage).toList();
            case "unmounted" ->
                devices.report().stream()
                        .filter(device -> device.trouble() != null)
                        .map(Recon::mounting)
                        .toList();
            case "quarantined" -> quarantined();
            case "async" ->
                nulls().put(
                                "async_pending",
                                devices.report().stream()
                                        .mapToLong(DeviceReport::pendingUpdates)
                                        .sum())
                        .put("async_pending_last", clock.millis() / 1e3);
            default -> aboutDaemons(route);
        };
    }

    /** Swift gives the passes of object repair in minutes, and all others in seconds. */
    private @Nullable ObjectNode aboutDaemons(String route) {
        String kind = route.substring(route.indexOf('/') + 1);
        return switch (route) {
            case "replication", "replication/object" ->
                nulls("replication_stats")
                        .put("replication_time", length("object-replicator", 60))
                        .put("replication_last", end("object-replicator"))
                        .put("object_replication_time", length("object-replicator", 60))
                        .put("object_replication_last", end("object-replicator"));
            case "replication/account", "replication/container" ->
                nulls("replication_stats")
                        .put("replication_time", length(kind + "-replicator", 1))
                        .put("replication_last", end(kind + "-replicator"));
            case "reconstruction/object" ->
                nulls().put("object_reconstruction_time", length("object-reconstructor", 60))
                        .put("object_reconstruction_last", end("object-reconstructor"));
            case "updater/object", "updater/container" ->
                nulls().put(kind + "_updater_sweep", length(kind + "-updater", 1));
            case "expirer/object" ->
                nulls("expired_last_pass").put("object_expiration_pass", length("object-expirer", 1));
            case "auditor/account", "auditor/container" ->
                nulls(kind + "_audits_passed", kind + "_audits_failed", kind + "_audits_since")
                        .put(kind + "_auditor_pass_completed", length(kind + "-auditor", 1));
            case "auditor/object" -> nulls("object_auditor_stats_ALL", "object_auditor_stats_ZBF");
            case "driveaudit" -> nulls("drive_audit_errors");
            case "sharding" -> nulls("sharding_stats", "sharding_time", "sharding_last");
            case "relinker" -> nulls("devices", "workers");
            default -> null;
        };
    }

    private @Nullable Double length(String daemon, int unitInSeconds) {
        Daemon.Status pass = passes().get(daemon);
        return pass == null ? null : pass.seconds() / unitInSeconds;
    }

    private @Nullable Double end(String daemon) {
        Daemon.Status pass = passes().get(daemon);
        return pass == null ? null : pass.endedAt();
    }

    private Map<String, String> rings() {
        Map<String, String> rings = new LinkedHashMap<>();
        files.md5s().forEach((name, md5) -> {
            if (!name.equals(SharedFiles.SWIFT_CONF)) {
                rings.put(files.folder().resolve(name).toString(), md5);
            }
        });
        return rings;
    }

    private static ObjectNode mounting(DeviceReport device) {
        ObjectNode entry = nulls().put("device", device.name());
        return device.trouble() == null || device.trouble().equals(DeviceReport.UNMOUNTED)
                ? entry.put("mounted", device.trouble() == null)
                : entry.put("mounted", device.trouble());
    }

    private static ObjectNode usage(DeviceReport device) {
        return device.trouble() == null
                ? mounting(device)
                        .put("size", device.size())
                        .put("used", device.used())
                        .put("avail", device.size() - device.used())
                : mounting(device).put("size", "").put("used", "").put("avail", "");
    }

    private ObjectNode quarantined() throws IOException {
        ObjectNode counts = nulls().put("objects", 0).put("containers", 0).put("accounts", 0);
        ObjectNode policies = counts.putObject("policies");
        for (DeviceReport device : devices.report()) {
            device.quarantined().forEach((area, count) -> {
                String[] kindAndPolicy = area.split("-", 2);
                add(counts, kindAndPolicy[0], count);
                if (area.matches("objects(-\\d+)?")) {
                    add(
                            policies.withObjectProperty(kindAndPolicy.length == 1 ? "0" : kindAndPolicy[1]),
                            "objects",
                            count);
                }
            });
        }
        return counts;
    }

    private static void add(ObjectNode counts, String name, long count) {
        counts.put(name, counts.path(name).asLong() + count);
    }

    private static ObjectNode nulls(String... names) {
        ObjectNode object = JsonNodeFactory.instance.objectNode();
        Stream.of(names).forEach(object::putNull);
        return object;
    }

    /** By name, the daemons that have ended a pass. */
    Map<String, Daemon.Status> passes() {
        Map<String, Daemon.Status> passes = new TreeMap<>();
        daemons.forEach(daemon -> daemon.status().ifPresent(status -> passes.put(daemon.name(), status)));
        return passes;
    }
}
