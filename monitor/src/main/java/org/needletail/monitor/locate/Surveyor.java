package org.needletail.monitor.locate;

import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Gatherers;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Backend;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Pointer;
import org.needletail.cluster.Redundancy;
import org.needletail.cluster.Retention;
import org.needletail.cluster.Target;
import org.needletail.cluster.lifepoints.Description;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;
import org.needletail.ring.Device;
import org.needletail.transport.Headers;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Asks devices what they hold of a name, by HEAD. */
public record Surveyor(Cluster cluster, NodeClient nodes) {
    /**
     * How one object stands.
     *
     * @param version the newest that was seen, so that two looks can tell whether it is changing
     * @param metadata of that version
     * @param requests how many it took to find out
     */
    public record Verdict(Condition condition, Timestamp version, Headers metadata, int requests) {}

    /** Asks no more devices than it takes to find the object readable, as of {@code since} or later. */
    public Verdict check(Policy policy, ObjectName name, Timestamp since, Instant now) {
        Survey home = untilReadable(policy, name, since);
        Description object = home.object();
        Condition condition = home.condition(since);
        int requests = home.sightings().size();
        Optional<Pointer> pointer = object.pointer();
        if (object.version().ticks() >= since.ticks() && Retention.hasExpired(object.metadata(), Timestamp.of(now))) {
            condition = Condition.GONE;
        } else if (condition == Condition.READABLE && pointer.isPresent()) {
            Survey body =
                    untilReadable(pointer.get().layout(cluster), pointer.get().body(), Timestamp.ZERO);
            requests += body.sightings().size();
            condition = body.condition(Timestamp.ZERO);
            if (condition == Condition.GONE || condition == Condition.MISSING || condition == Condition.UNREADABLE) {
                // The device that gave the pointer may have missed a conversion or a delete.
                Survey everyone = all(policy, name);
                requests += everyone.sightings().size();
                condition =
                        everyone.newest().version().equals(object.version()) ? Condition.UNREADABLE : Condition.UNKNOWN;
            }
        }
        return new Verdict(condition, object.version(), object.metadata(), requests);
    }

    /** One request is enough for a container that is there. */
    public Verdict checkContainer(String account, String container) {
        Placement placement = cluster.placeContainer(account, container);
        List<Device> primaries = placement.primaries();
        Sighting any = look(primaries.get(ThreadLocalRandom.current().nextInt(primaries.size())), placement, null);
        if (any.exists()) {
            return new Verdict(Condition.READABLE, any.version(), any.headers(), 1);
        }
        Survey all = listing(placement);
        Sighting newest = all.newest();
        return new Verdict(
                all.condition(Timestamp.ZERO),
                newest.version(),
                newest.headers(),
                1 + all.sightings().size());
    }

    private Survey untilReadable(Policy policy, ObjectName name, Timestamp since) {
        Placement placement = cluster.placeObject(policy, name);
        Redundancy redundancy = Redundancy.of(cluster, policy, placement);
        List<Device> some = new ArrayList<>(placement.primaries());
        Collections.shuffle(some);
        var few = new Survey(
                policy, placement, redundancy, look(some.subList(0, redundancy.bodiesNeeded()), placement, policy));
        return few.condition(since) == Condition.READABLE ? few : all(policy, name);
    }

    /** Asks every primary, and the handoffs that requests would use. */
    Survey all(Policy policy, ObjectName name) {
        Placement placement = cluster.placeObject(policy, name);
        return new Survey(
                policy,
                placement,
                Redundancy.of(cluster, policy, placement),
                look(devicesOf(placement), placement, policy));
    }

    Survey listing(Placement placement) {
        return new Survey(
                null,
                placement,
                new Redundancy(placement.primaries().size(), null),
                look(devicesOf(placement), placement, null));
    }

    /** Empty if the container is not found. */
    Optional<Policy> policyIn(Survey container) {
        Sighting newest = container.newest();
        return newest.exists()
                ? cluster.conf().policies().byIndex((int)
                        newest.headers().number(Backend.POLICY_INDEX).orElse(0))
                : Optional.empty();
    }

    private static List<Device> devicesOf(Placement placement) {
        List<Device> devices = new ArrayList<>(placement.primaries());
        Stream.generate(placement.handoffs()::next).takeWhile(Objects::nonNull).forEach(devices::add);
        return devices;
    }

    private List<Sighting> look(List<Device> devices, Placement placement, @Nullable Policy policy) {
        return devices.stream()
                .gather(Gatherers.mapConcurrent(devices.size(), device -> look(device, placement, policy)))
                .toList();
    }

    private Sighting look(Device device, Placement placement, @Nullable Policy policy) {
        Sighting plain = head(device, placement, policy, true);
        if (plain.status() == 404 && policy != null && policy.isErasureCoded()) {
            Sighting uncommitted = head(device, placement, policy, false);
            return uncommitted.exists() ? uncommitted : plain;
        }
        return plain;
    }

    private Sighting head(Device device, Placement placement, @Nullable Policy policy, boolean committed) {
        int position = placement.primaries().indexOf(device);
        Request request = Request.of("HEAD", placement.path());
        request.headers()
                // As repair sees it: an expired object too.
                .set(Backend.REPLICATION, "true")
                .set(Backend.ALLOW_RESERVED_NAMES, "true")
                .set(Backend.POLICY_INDEX, policy == null ? null : Integer.toString(policy.index()))
                .set(Backend.FRAGMENT_PREFERENCES, committed ? null : "[]");
        try (Response answer = nodes.send(Target.of(device, placement.partition()), request)) {
            return new Sighting(device, position < 0 ? null : position, answer.status(), answer.headers(), committed);
        } catch (IOException silent) {
            return new Sighting(device, position < 0 ? null : position, 0, new Headers(), true);
        }
    }
}
