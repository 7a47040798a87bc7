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
import org.needletail.cluster.Placement;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.cluster.wire.ReplicaStatus;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.ErasureScheme;
import org.needletail.common.conf.Policies;
import org.needletail.common.conf.Policy;
import org.needletail.lifepoints.Pointer;
import org.needletail.lifepoints.Retention;
import org.needletail.lifepoints.layer.ClientView;
import org.needletail.lifepoints.layer.Layers;
import org.needletail.lifepoints.timeline.Timeline;
import org.needletail.monitor.locate.Location.Place;

/** Asks every primary of a name, and the handoffs that requests would use, what it holds. Only manifests are read. */
public final class Locator {
    private final Cluster cluster;
    private final ReplicaProber surveyor;
    private final Layers layers;
    private final InstantSource clock;

    public Locator(Environment environment, NodeClient nodes) {
        cluster = environment.cluster();
        clock = environment.clock();
        layers = Layers.open(environment, nodes);
        surveyor = new ReplicaProber(cluster, nodes);
    }

    /** Empty unless the path is {@code ACCOUNT[/CONTAINER[/OBJECT]]}. */
    public Optional<Location> locate(String path) throws StoreException {
        String[] names = Arrays.copyOf((path + "//").split("/", 3), 3);
        Optional<ObjectName> object = ObjectName.parse("/" + path);
        if (object.isPresent()) {
            return Optional.of(locate(object.get()));
        }
        if (names[0].isEmpty() || !names[2].matches("/*")) {
            return Optional.empty();
        }
        ReplicaSurvey listing = surveyor.listing(
                names[1].isEmpty() ? cluster.placeAccount(names[0]) : cluster.placeContainer(names[0], names[1]));
        return Optional.of(location(path, List.of(listing), null, DependencyCheck.Outcome.WHOLE));
    }

    private Location locate(ObjectName name) throws StoreException {
        ReplicaSurvey home = home(name);
        List<ReplicaSurvey> surveys = new ArrayList<>(List.of(home));
        String path = name.path().substring(1);
        if (!home.newest().exists()) {
            return location(path, surveys, null, DependencyCheck.Outcome.WHOLE);
        }
        ObjectInfo object = home.object();
        Optional<Pointer> pointer = Pointer.in(object.metadata());
        if (pointer.isPresent()) {
            surveys.add(surveyor.all(
                    pointer.get().bodyKey(cluster).policy(), pointer.get().body()));
        }
        return location(
                path,
                surveys,
                details(object, surveys.getLast().newest().status()),
                Retention.hasExpired(object.metadata(), Timestamp.of(clock.instant()))
                        ? new DependencyCheck.Outcome(false, "it has expired")
                        : new DependencyCheck(surveyor, layers, clock.instant())
                                .of(requireNonNull(home.policy()), name, object));
    }

    /** In its container's policy; or, if the container cannot say, in the first policy that knows of it. */
    private ReplicaSurvey home(ObjectName name) {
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
            String path,
            List<ReplicaSurvey> surveys,
            Location.@Nullable Details object,
            DependencyCheck.Outcome parts) {
        boolean found = surveys.stream().allMatch(survey -> survey.condition(Timestamp.ZERO) == Readability.READABLE);
        Boolean readable = found ? parts.readable() : Boolean.FALSE;
        return new Location(
                path,
                Boolean.TRUE.equals(readable) && surveys.stream().allMatch(ReplicaSurvey::isWhole),
                readable,
                surveys.stream().map(ReplicaSurvey::summary).collect(Collectors.joining("; its body is "))
                        + (!found || parts.remark().isEmpty()
                                ? ""
                                : (readable == null ? ", but " : ", but unreadable: ") + parts.remark()),
                surveys.stream().map(this::place).toList(),
                object);
    }

    private Location.Details details(ObjectInfo object, ReplicaStatus body) {
        long deleteAt = Retention.deleteAt(object.metadata());
        boolean hasLifepoints = Retention.in(object.metadata())
                .filter(lifepoints -> !lifepoints.text().isBlank())
                .isPresent();
        return new Location.Details(
                object.length(),
                object.etag(),
                object.contentType(),
                object.version().toInstant().getEpochSecond(),
                deleteAt == 0 ? null : deleteAt,
                body.scheme().map(ErasureScheme::dataFragments).orElse(null),
                hasLifepoints
                        ? Retention.timelineIn(object.metadata()).periods().stream()
                                .map(period -> period(period, object.length()))
                                .toList()
                        : List.of(),
                cluster.layoutLimits()
                        .map(Retention.timelineIn(object.metadata())::warnings)
                        .orElse(List.of()),
                ClientView.allowsDelete(object.metadata()));
    }

    private Location.Period period(Timeline.Period period, long length) {
        return new Location.Period(
                period.end().equals(Instant.MAX) ? null : period.end().getEpochSecond(),
                cluster.layoutLimits()
                        .flatMap(
                                limits -> period.terms().layout(limits).map(layout -> limits.forLength(layout, length)))
                        .map(layout -> layout.policy().name())
                        .orElse(null),
                period.terms().deletable(),
                period.terms().delete());
    }

    private Place place(ReplicaSurvey survey) {
        Policy policy = survey.policy();
        Placement placement = survey.placement();
        String listings = placement.path().lastIndexOf('/') == 0 ? "accounts" : "containers";
        String hash = cluster.conf().hasher().hash(placement.path());
        DeviceStatus newest = survey.newest();
        return new Place(
                policy == null ? listings : policy.name(),
                placement.partition(),
                String.join(
                        "/",
                        policy == null ? listings : policy.qualify("objects"),
                        Integer.toString(placement.partition()),
                        hash.substring(hash.length() - 3),
                        hash),
                survey.devices().stream()
                        .map(device -> device.describe(newest))
                        .filter(copy -> copy.position() != null || copy.timestamp() != null)
                        .toList());
    }
}
