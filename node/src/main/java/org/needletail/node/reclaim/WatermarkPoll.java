package org.needletail.node.reclaim;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Files;
import java.time.Duration;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.needletail.common.Json;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.Disks;
import org.needletail.node.server.Backend;
import org.needletail.node.server.LocalDevices;
import org.needletail.node.server.NodePath;
import org.needletail.node.tasks.Fanout;
import org.needletail.ring.Device;
import org.needletail.transport.Endpoint;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Asks every server of a ring how far its devices have synced. The request's body is a JSON list of devices, and the
 * answer has a {@link Watermark} for each that works. Times are in seconds since the epoch.
 */
record WatermarkPoll(
        BiFunction<Device, Request, Response> peers,
        LocalDevices local,
        Disks disks,
        SyncFiles files,
        InstantSource clock) {
    private static final Logger LOG = LoggerFactory.getLogger(WatermarkPoll.class);
    private static final Pattern FOLDER = Pattern.compile("accounts|containers|objects(-\\d{1,10})?");
    private static final int MAX_BODY = 1 << 20;

    record Watermark(double syncedAt, double reclaimedBefore) {}

    /**
     * What the ring's servers said.
     *
     * @param unaware servers that record no watermarks, as Swift's. Their devices count as synced while they answer.
     */
    record Result(Map<Device, Watermark> watermarks, Set<Endpoint> silent, Set<Endpoint> unaware) {}

    private record Reply(Endpoint server, int status, JsonNode watermarks) {}

    Result run(DataFolder folder) throws InterruptedIOException {
        var result = new Result(new HashMap<>(), new HashSet<>(), new HashSet<>());
        List<Device> devices = folder.devices().get();
        Map<Endpoint, List<Device>> others = devices.stream()
                .filter(device -> !local.isLocal(device))
                .collect(Collectors.groupingBy(WatermarkPoll::serverOf));
        result.silent.addAll(others.keySet());
        try (var calls = new Fanout<Reply>(_ -> {})) {
            others.values().forEach(some -> calls.start(() -> ask(folder, some)));
            List<Device> own = devices.stream().filter(local::isLocal).toList();
            Map<String, Watermark> here = watermarksOf(folder.name(), namesOf(own));
            own.stream()
                    .filter(device -> here.containsKey(device.name()))
                    .forEach(device -> result.watermarks.put(device, here.get(device.name())));
            for (Reply reply : calls.gather(_ -> false, Duration.ZERO)) {
                note(reply, others.getOrDefault(reply.server, List.of()), result);
            }
        }
        return result;
    }

    private Reply ask(DataFolder folder, List<Device> devices) {
        Endpoint server = serverOf(devices.getFirst());
        Request request = Request.of(Watermarks.METHOD, "/" + folder.name()).withBody(Json.write(namesOf(devices)));
        request.headers().set(Backend.REPLICATION, "True");
        try (Response response = peers.apply(devices.getFirst(), request)) {
            JsonNode body = Json.read(response.body().readAll(MAX_BODY)).orElse(MissingNode.getInstance());
            return new Reply(server, response.status(), body);
        } catch (IOException e) {
            return new Reply(server, 503, MissingNode.getInstance());
        }
    }

    private void note(Reply reply, List<Device> devices, Result result) {
        if (reply.status == 405) {
            result.silent.remove(reply.server);
            result.unaware.add(reply.server);
            devices.forEach(device -> result.watermarks.put(device, new Watermark(now(), 0)));
        } else if (reply.status == 200) {
            result.silent.remove(reply.server);
            devices.forEach(device -> Json.convert(reply.watermarks.path(device.name()), Watermark.class)
                    .ifPresent(watermark -> result.watermarks.put(device, watermark)));
        }
    }

    Response answer(Request request) throws IOException {
        String folder = NodePath.parse(request.path(), 1, 1).rest().getFirst();
        JsonNode names = Json.read(request.body().readAll(MAX_BODY))
                .filter(body -> body.isArray() && FOLDER.matcher(folder).matches())
                .orElseThrow(() -> new HttpError(400, "Name a data folder, and send a JSON list of devices."));
        return Response.of(
                200,
                Response.JSON,
                Json.write(watermarksOf(
                        folder, names.valueStream().map(JsonNode::asText).toList())));
    }

    private Map<String, Watermark> watermarksOf(String folder, List<String> devices) {
        Map<String, Watermark> watermarks = new HashMap<>();
        for (String device : devices) {
            try {
                Disk disk = disks.get(device);
                // One that has no such folder holds neither tombstones nor older data.
                boolean empty =
                        disk.callOrGiveUp(() -> Files.notExists(disk.root().resolve(folder)));
                SyncState state = files.read(new SyncFiles.Key(disk, folder)).state();
                watermarks.put(device, new Watermark(empty ? now() : state.syncedAt(), state.reclaimedBefore()));
            } catch (IOException e) {
                LOG.debug("No watermark for {}: {}", folder, e.getMessage());
            }
        }
        return watermarks;
    }

    private static Endpoint serverOf(Device device) {
        return new Endpoint(device.replicationIp(), device.replicationPort());
    }

    private static List<String> namesOf(List<Device> devices) {
        return devices.stream().map(Device::name).toList();
    }

    double now() {
        return clock.millis() / 1e3;
    }
}
