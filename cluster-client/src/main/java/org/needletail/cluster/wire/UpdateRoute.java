package org.needletail.cluster.wire;

import java.util.ArrayList;
import java.util.List;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Quorum;
import org.needletail.common.Text;
import org.needletail.ring.Device;
import org.needletail.transport.Endpoint;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpError;

/** The headers by which a proxy tells a storage node which listing replicas to update for it. */
public enum UpdateRoute {
    ACCOUNT("X-Account-"),
    CONTAINER("X-Container-"),
    EXPIRY("X-Delete-At-");

    /** The container of the expiry queue that {@link #EXPIRY} leads to. */
    public static final String EXPIRY_CONTAINER = "X-Delete-At-Container";

    private final String hosts;
    private final String devices;
    private final String partition;

    UpdateRoute(String prefix) {
        hosts = prefix + "Host";
        devices = prefix + "Device";
        partition = prefix + "Partition";
    }

    /** Whether a header of this canonical name belongs to a route. */
    public static boolean isRouteHeader(String name) {
        for (UpdateRoute route : values()) {
            if (name.equals(route.hosts) || name.equals(route.devices) || name.equals(route.partition)) {
                return true;
            }
        }
        return name.equals(EXPIRY_CONTAINER);
    }

    /**
     * Shares the listing's replicas out among the requests of one write, so that whichever {@code quorum} of them
     * succeed, they carry a quorum of updates.
     */
    public void assign(Placement listing, List<Headers> requests, int quorum) {
        List<Device> replicas = listing.primaries();
        int updates = Math.max(replicas.size(), Quorum.of(replicas.size()) + requests.size() - quorum);
        for (int i = 0; i < updates; i++) {
            name(listing, List.of(replicas.get(i % replicas.size())), requests.get(i % requests.size()));
        }
    }

    /** Adds these replicas of the listing to one request's. */
    public void name(Placement listing, List<Device> replicas, Headers request) {
        for (Device replica : replicas) {
            request.append(hosts, replica.ip() + ":" + replica.port())
                    .append(devices, replica.name())
                    .set(partition, listing.partition());
        }
    }

    /** The replicas that this request is to update; none if it names none. Answers 400 if the headers do not fit. */
    public List<Target> targets(Headers request) {
        List<String> servers = Text.splitCommas(request.get(hosts, ""));
        List<String> names = Text.splitCommas(request.get(devices, ""));
        if (servers.isEmpty() || !request.has(partition)) {
            return List.of();
        }
        long number = request.number(partition).orElse(-1);
        List<Endpoint> endpoints = new ArrayList<>(servers.size());
        servers.forEach(server -> Endpoint.parse(server).ifPresent(endpoints::add));
        if (endpoints.size() != names.size() || number < 0 || number > Integer.MAX_VALUE) {
            throw new HttpError(400, hosts + ", " + devices + " and " + partition + " do not name replicas");
        }
        List<Target> targets = new ArrayList<>(names.size());
        for (int i = 0; i < names.size(); i++) {
            targets.add(new Target(endpoints.get(i), names.get(i), (int) number));
        }
        return targets;
    }
}
