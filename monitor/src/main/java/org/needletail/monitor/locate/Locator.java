package org.needletail.monitor.locate;

import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Gatherers;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Backend;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.ObjectHeaders;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Retention;
import org.needletail.cluster.Target;
import org.needletail.cluster.lifepoints.Description;
import org.needletail.common.ObjectName;
import org.needletail.common.conf.ErasureScheme;
import org.needletail.common.conf.Policies;
import org.needletail.common.conf.Policy;
import org.needletail.common.lifepoint.Timeline;
import org.needletail.monitor.locate.Location.Place;
import org.needletail.monitor.locate.Location.State;
import org.needletail.ring.Device;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Asks every primary of a name, and the handoffs that requests would use, what it holds. No body is read. */
public final class Locator {
    private final Cluster cluster;
    private final NodeClient nodes;

    /** What all the devices of one partition said. */
    private record Survey(Place place, Sighting newest, List<Sighting> sightings) {
        long count(State state) {
            return place.copies().stream()
                    .filter(copy -> copy.position() != null && copy.state() == state)
                    .count();
        }

        long primaries() {
            return place.copies().stream()
                    .filter(copy -> copy.position() != null)
                    .count();
        }

        boolean foundNothing() {
            return place.copies().stream().allMatch(copy -> copy.timestamp() == null);
        }

        String summary() {
            String share = " of " + primaries() + " primaries";
            if (newest.exists()) {
                return "current on " + count(State.CURRENT) + share;
            }
            if (foundNothing()) {
                long silent = primaries() - count(State.MISSING);
                return silent == 0
                        ? "not found, by " + primaries() + share
                        : "not seen, but " + silent + share + " could not tell";
            }
            return count(State.DELETED) > 0
                    ? "deleted on " + count(State.DELETED) + share
                    : "committed on none" + share;
        }
    }

    public Locator(Cluster cluster, NodeClient nodes) {
        this.cluster = cluster;
        this.nodes = nodes;
    }

    /** Empty unless the path is {@code ACCOUNT[/CONTAINER[/OBJECT]]}. */
    public Optional<Location> locate(String path) {
        String[] names = Arrays.copyOf((path + "//").split("/", 3), 3);
        Optional<ObjectName> object = ObjectName.parse("/" + path);
        if (object.isPresent()) {
            return object.map(this::locate);
        }
        if (names[0].isEmpty() || !names[2].matches("/*")) {
            return Optional.empty();
        }
        Survey listing = names[1].isEmpty()
                ? survey("accounts", "accounts", cluster.placeAccount(names[0]), null)
                : survey("containers", "containers", cluster.placeContainer(names[0], names[1]), null);
        return Optional.of(location(path, List.of(listing), null));
    }

    private Location locate(ObjectName name) {
        Survey home = home(name);
        List<Survey> surveys = new ArrayList<>(List.of(home));
        String path = name.path().substring(1);
        if (!home.newest.exists()) {
            return location(path, surveys, null);
        }
        Headers metadata = home.newest.headers().copy();
        Retention.winnerIn(home.sightings.stream().map(Sighting::headers), home.newest.version())
                .ifPresent(lifepoints -> lifepoints.storeIn(metadata));
        var object = new Description(home.newest.version(), home.newest.changedAt(), metadata);
        object.pointer().ifPresent(pointer -> surveys.add(survey(pointer.layout(cluster), pointer.body())));
        return location(path, surveys, details(object, surveys.getLast().newest.headers()));
    }

    /** In its container's policy; or, if the container cannot say, in the first policy that knows of it. */
    private Survey home(ObjectName name) {
        Policies policies = cluster.conf().policies();
        Sighting container = survey("", "", cluster.placeContainer(name.account(), name.container()), null).newest;
        Optional<Policy> policy = container.exists()
                ? policies.byIndex(
                        (int) container.headers().number(Backend.POLICY_INDEX).orElse(0))
                : Optional.empty();
        return policy.map(known -> survey(known, name))
                .or(() -> policies.all().stream()
                        .map(each -> survey(each, name))
                        .filter(survey -> !survey.foundNothing())
                        .findFirst())
                .orElseGet(() -> survey(policies.defaultPolicy(), name));
    }

    private static Location location(String path, List<Survey> surveys, Location.@Nullable Details object) {
        return new Location(
                path,
                surveys.stream().allMatch(survey -> survey.count(State.CURRENT) == survey.primaries()),
                surveys.stream().map(Survey::summary).collect(Collectors.joining("; its body is ")),
                surveys.stream().map(Survey::place).toList(),
                object);
    }

    private Location.Details details(Description object, Headers body) {
        long deleteAt = Retention.deleteAt(object.metadata());
        boolean hasLifepoints = Retention.in(object.metadata())
                .filter(lifepoints -> !lifepoints.text().isBlank())
                .isPresent();
        return new Location.Details(
                object.length(),
                object.etag(),
                object.metadata().get(Http.CONTENT_TYPE, ""),
                object.version().toInstant().getEpochSecond(),
                deleteAt == 0 ? null : deleteAt,
                ErasureScheme.parse(body.get(ObjectHeaders.EC_SCHEME, ""), 1)
                        .map(ErasureScheme::dataFragments)
                        .orElse(null),
                hasLifepoints
                        ? object.timeline().periods().stream().map(this::period).toList()
                        : List.of());
    }

    private Location.Period period(Timeline.Period period) {
        return new Location.Period(
                period.end().equals(Instant.MAX) ? null : period.end().getEpochSecond(),
                cluster.layoutLimits()
                        .flatMap(period.terms()::layout)
                        .map(layout -> layout.policy().name())
                        .orElse(null),
                period.terms().deletable(),
                period.terms().delete());
    }

    private Survey survey(Policy policy, ObjectName name) {
        return survey(policy.name(), policy.qualify("objects"), cluster.placeObject(policy, name), policy);
    }

    private Survey survey(String ring, String topFolder, Placement placement, @Nullable Policy policy) {
        List<Device> devices = new ArrayList<>(placement.primaries());
        Stream.generate(placement.handoffs()::next).takeWhile(Objects::nonNull).forEach(devices::add);
        List<Sighting> sightings = devices.stream()
                .gather(Gatherers.mapConcurrent(devices.size(), device -> look(device, placement, policy)))
                .toList();
        Sighting newest = sightings.stream()
                .max(Comparator.comparing(Sighting::committed)
                        .thenComparing(Sighting::version)
                        .thenComparing(Sighting::changedAt))
                .orElseThrow();
        String hash = cluster.conf().hasher().hash(placement.path());
        return new Survey(
                new Place(
                        ring,
                        placement.partition(),
                        String.join(
                                "/",
                                topFolder,
                                Integer.toString(placement.partition()),
                                hash.substring(hash.length() - 3),
                                hash),
                        sightings.stream()
                                .map(sighting -> sighting.describe(newest))
                                .filter(copy -> copy.position() != null || copy.timestamp() != null)
                                .toList()),
                newest,
                sightings);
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
