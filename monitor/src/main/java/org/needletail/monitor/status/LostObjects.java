package org.needletail.monitor.status;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.common.Text;
import org.needletail.monitor.JsonDocuments;
import org.needletail.monitor.audit.ListingAuditor;
import org.needletail.monitor.audit.LostObject;
import org.needletail.monitor.node.ReconExtensions;
import org.needletail.ring.Device;
import org.needletail.transport.Endpoint;
import org.needletail.transport.Query;
import org.needletail.transport.Request;

/** Gathers what the servers' {@link ListingAuditor}s have found. Each replica of a listing has its own record. */
public final class LostObjects {
    private final Cluster cluster;
    private final ServerCalls callers;

    /**
     * Every lost object on record, by path. Its JSON is public.
     *
     * @param unasked the devices that did not give their whole record, each with the cause
     */
    public record Listing(List<LostObject> lost, List<String> unasked) {}

    public LostObjects(Environment environment) {
        cluster = environment.cluster();
        callers = new ServerCalls(environment.http());
    }

    /** Has each container and account server check what it can in a moment. */
    public void spotCheck() {
        Set<Endpoint> servers = devices().stream().map(ServerCalls::serverOf).collect(Collectors.toSet());
        var _ = ServerCalls.each(servers, server -> {
            try {
                return callers.ask(
                        server,
                        Request.of("POST", "/recon/" + ReconExtensions.SPOT_CHECK)
                                .withBody(new byte[0]));
            } catch (IOException reportedLater) {
                return Optional.<byte[]>empty();
            }
        });
    }

    public Listing list() {
        Map<String, LostObject> lost = new ConcurrentSkipListMap<>(Text.BYTE_ORDER);
        List<String> unasked = ServerCalls.each(devices(), device -> addRecord(device, lost)).stream()
                .flatMap(Optional::stream)
                .toList();
        return new Listing(List.copyOf(lost.values()), unasked);
    }

    private List<Device> devices() {
        return Stream.of(cluster.containerRing(), cluster.accountRing())
                .flatMap(ring -> ring.devices().stream())
                .toList();
    }

    /** Gives what went wrong, if anything. */
    private Optional<String> addRecord(Device device, Map<String, LostObject> lost) {
        try {
            for (String after = ""; ; ) {
                JsonNode page = callers.inquire(device, ReconExtensions.LOST, Query.NONE.with("after", after));
                if (page.isEmpty()) {
                    return Optional.empty();
                }
                for (LostObject object : JsonDocuments.read(page, LostObject[].class)) {
                    lost.merge(object.path(), object, (one, other) -> one.since() <= other.since() ? one : other);
                    after = object.key();
                }
            }
        } catch (IOException e) {
            return Optional.of(ServerCalls.serverOf(device) + "/" + device.name() + ": " + e.getMessage());
        }
    }
}
