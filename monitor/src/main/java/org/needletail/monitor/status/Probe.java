package org.needletail.monitor.status;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Json;
import org.needletail.monitor.JsonDocuments;
import org.needletail.monitor.node.DeviceReport;
import org.needletail.monitor.node.NodeReport;
import org.needletail.transport.Endpoint;
import org.needletail.transport.Request;

/**
 * What came of asking one server about itself.
 *
 * @param error null if it answered
 * @param report null if it is down, or is Swift's and has no recon filter
 * @param ours whether it is Needletail's
 * @param clockOffset in seconds, as far as the time that the call took cannot explain it
 */
record Probe(
        Endpoint server, @Nullable String error, @Nullable NodeReport report, boolean ours, double clockOffset) {
    static Probe of(Endpoint server, ServerCalls callers, InstantSource clock) {
        try {
            double sent = clock.millis() / 1e3;
            Optional<JsonNode> own = recon(server, callers, NodeReport.ROUTE);
            NodeReport report =
                    own.isPresent() ? JsonDocuments.read(own.get(), NodeReport.class) : fromSwift(server, callers);
            double received = Math.max(sent, clock.millis() / 1e3);
            double offset = report == null ? 0 : report.time() - Math.clamp(report.time(), sent, received);
            return new Probe(server, null, report, own.isPresent(), offset);
        } catch (IOException e) {
            return new Probe(server, Objects.toString(e.getMessage(), e.toString()), null, false, 0);
        }
    }

    boolean isUp() {
        return error == null;
    }

    /** Empty if the server gave no report. */
    Optional<DeviceReport> device(String name) {
        return Optional.ofNullable(report)
                .map(given -> given.devices().stream()
                        .filter(device -> device.name().equals(name))
                        .findFirst()
                        .orElseGet(() -> DeviceReport.troubled(name, DeviceReport.UNMOUNTED)));
    }

    /** Empty unless it is a server of this release or a later one. */
    Optional<NodeReport.Running> running() {
        return Optional.ofNullable(report).map(NodeReport::running);
    }

    Optional<DeviceReport.Contents> contents(String device) {
        return device(device).map(DeviceReport::contents);
    }

    boolean hasLost(String device) {
        return !isUp() || device(device).map(DeviceReport::trouble).isPresent();
    }

    private static @Nullable NodeReport fromSwift(Endpoint server, ServerCalls callers) throws IOException {
        Optional<JsonNode> usage = recon(server, callers, "diskusage");
        Optional<JsonNode> time = usage.isEmpty() ? usage : recon(server, callers, "time");
        if (time.isEmpty()) {
            return null;
        }
        Map<String, String> files = new HashMap<>();
        for (String route : List.of("ringmd5", "swiftconfmd5")) {
            recon(server, callers, route)
                    .ifPresent(md5s -> md5s.forEachEntry((path, md5) -> {
                        if (md5.isTextual()) {
                            files.put(path.substring(path.lastIndexOf('/') + 1), md5.asText());
                        }
                    }));
        }
        List<DeviceReport> devices = usage.orElseThrow()
                .valueStream()
                .map(device -> new DeviceReport(
                        device.path("device").asText(),
                        device.path("mounted").booleanValue() ? null : DeviceReport.UNMOUNTED,
                        device.path("size").asLong(),
                        device.path("used").asLong(),
                        0,
                        Map.of(),
                        List.of(),
                        null))
                .toList();
        return new NodeReport(time.get().asDouble(), files, devices, Map.of(), null, List.of(), null);
    }

    private static Optional<JsonNode> recon(Endpoint server, ServerCalls callers, String route) throws IOException {
        return callers.ask(server, Request.of("GET", "/recon/" + route)).flatMap(Json::read);
    }
}
