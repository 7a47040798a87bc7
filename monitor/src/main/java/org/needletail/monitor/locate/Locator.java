package org.needletail.monitor.locate;

import static java.util.Objects.requireNonNull;

import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.ObjectHeaders;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Retention;
import org.needletail.cluster.lifepoints.Description;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.ErasureScheme;
import org.needletail.common.conf.Policies;
import org.needletail.common.conf.Policy;
import org.needletail.common.lifepoint.Timeline;
import org.needletail.monitor.locate.Location.Place;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;

/** Asks every primary of a name, and the handoffs that requests would use, what it holds. Only manifests are read. */
public final class Locator {
    private final Cluster cluster;
    private final Surveyor surveyor;
    private final InstantSource clock;

    public Locator(Environment environment, NodeClient nodes) {
        cluster = environment.cluster();
        clock = environment.clock();
        surveyor = new Surveyor(cluster, nodes);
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
        Survey listing = surveyor.listing(
                names[1].isEmpty() ? cluster.placeAccount(names[0]) : cluster.placeContainer(names[0], names[1]));
        return Optional.of(location(path, List.of(listing), null, Parts.Outcome.WHOLE));
    }

    private Location locate(ObjectName name) {
        Survey home = home(name);
        List<Survey> surveys = new ArrayList<>(List.of(home));
        String path = name.path().substring(1);
        if (!home.newest().exists()) {
            return location(path, surveys, null, Parts.Outcome.WHOLE);
        }
        Description object = home.object();
        object.pointer().ifPresent(pointer -> surveys.add(surveyor.all(pointer.layout(cluster), pointer.body())));
        return location(
                path,
                surveys,
                details(object, surveys.getLast().newest().headers()),
                Retention.hasExpired(object.metadata(), Timestamp.of(clock.instant()))
                        ? new Parts.Outcome(false, "it has expired")
                        : new Parts(surveyor, clock.instant())
                                .of(requireNonNull(home.policy()), name, object.metadata()));
    }

    /** In its container's policy; or, if the container cannot say, in the first policy that knows of it. */
    private Survey home(ObjectName name) {
        Policies policies = cluster.conf().policies();
        return surveyor.policyIn(surveyor.listing(cluster.placeContainer(name.account(), name.container())))
                .map(known -> surveyor.all(known, name))
                .or(() -> policies.all().stream()
                        .map(each -> surveyor.all(each, name))
                        .filter(survey -> !survey.foundNothing())
                        .findFirst())
                .orElseGet(() -> surveyor.all(policies.defaultPolicy(), name));
    }

    private Location location(
            String path, List<Survey> surveys, Location.@Nullable Details object, Parts.Outcome parts) {
        boolean found = surveys.stream().allMatch(survey -> survey.condition(Timestamp.ZERO) == Condition.READABLE);
        Boolean readable = found ? parts.readable() : Boolean.FALSE;
        return new Location(
                path,
                Boolean.TRUE.equals(readable) && surveys.stream().allMatch(Survey::isWhole),
                readable,
                surveys.stream().map(Survey::summary).collect(Collectors.joining("; its body is "))
                        + (!found || parts.remark().isEmpty()
                                ? ""
                                : (readable == null ? ", but " : ", but unreadable: ") + parts.remark()),
                surveys.stream().map(this::place).toList(),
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

    private Place place(Survey survey) {
        Policy policy = survey.policy();
        Placement placement = survey.placement();
        String listings = placement.path().lastIndexOf('/') == 0 ? "accounts" : "containers";
        String hash = cluster.conf().hasher().hash(placement.path());
        Sighting newest = survey.newest();
        return new Place(
                policy == null ? listings : policy.name(),
                placement.partition(),
                String.join(
                        "/",
                        policy == null ? listings : policy.qualify("objects"),
                        Integer.toString(placement.partition()),
                        hash.substring(hash.length() - 3),
                        hash),
                survey.sightings().stream()
                        .map(sighting -> sighting.describe(newest))
                        .filter(copy -> copy.position() != null || copy.timestamp() != null)
                        .toList());
    }
}
