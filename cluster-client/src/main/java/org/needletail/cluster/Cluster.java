package org.needletail.cluster;

import static java.util.Objects.requireNonNull;

import java.nio.file.Path;
import java.time.InstantSource;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.needletail.common.ObjectName;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.conf.ErasureScheme;
import org.needletail.common.conf.Layout;
import org.needletail.common.conf.LayoutLimits;
import org.needletail.common.conf.Policy;
import org.needletail.common.conf.Section;
import org.needletail.common.conf.SwiftConf;
import org.needletail.erasure.ErasureCodec;
import org.needletail.ring.Prefixes;
import org.needletail.ring.Ring;
import org.needletail.ring.RingFile;
import org.needletail.transport.tls.Tls;

/** The cluster as {@code swift_dir} describes it: {@code swift.conf}, the rings as they are now, and the codes. */
public final class Cluster {
    private final SwiftConf conf;
    private final Map<String, RingFile> listings = new HashMap<>();
    private final Map<Integer, RingFile> objects = new HashMap<>();
    private final Map<Integer, ErasureCodec> codecs = new ConcurrentHashMap<>();
    private final Map<String, RingFile> byFileName = new TreeMap<>();
    private final Peers peers =
            new Peers(() -> byFileName.values().stream().flatMap(ring -> ring.current().devices().stream()));
    private @Nullable Prefixes layouts;
    private @Nullable Tls nodeTls;

    /** Reads and checks everything, or throws {@link ConfigException}. */
    public Cluster(Path swiftDir, InstantSource clock) {
        this(SwiftConf.read(swiftDir), clock, problem -> {
            throw problem;
        });
    }

    /** Reports each ring and code that cannot be used, and goes on. The cluster must not be asked for those. */
    public Cluster(SwiftConf conf, InstantSource clock, Consumer<ConfigException> problems) {
        this.conf = conf;
        Consumer<Runnable> attempt = step -> {
            try {
                step.run();
            } catch (ConfigException e) {
                problems.accept(e);
            }
        };
        for (Policy policy : conf.policies().all()) {
            attempt.accept(() ->
                    policy.erasure().ifPresent(scheme -> codecs.put(policy.index(), codecFor(policy, scheme))));
            Path file = ringFile(policy.qualify("object"));
            attempt.accept(() -> objects.put(policy.index(), load(file, clock, ring -> checkFits(policy, ring, file))));
        }
        for (String name : List.of("account", "container")) {
            attempt.accept(() -> listings.put(name, load(ringFile(name), clock, _ -> {})));
        }
        attempt.accept(() -> nodeTls = conf.nodeTls().map(Tls::betweenNodes).orElse(null));
        if (conf.policies().layouts().isPresent()) {
            Path file = ringFile("layouts");
            attempt.accept(() -> layouts = new Prefixes(load(file, clock, ring -> checkSteady(ring, file))));
        }
    }

    private RingFile load(Path file, InstantSource clock, Consumer<Ring> check) {
        var ring = new RingFile(file, clock, check);
        byFileName.put(file.getFileName().toString(), ring);
        return ring;
    }

    private Path ringFile(String name) {
        return conf.file().resolveSibling(name + ".ring.gz");
    }

    private ErasureCodec codecFor(Policy policy, ErasureScheme scheme) {
        Section section = conf.policies().section(policy);
        ErasureCodec codec;
        try {
            codec = ErasureCodec.of(scheme.type(), scheme.dataFragments(), scheme.parityFragments());
        } catch (IllegalArgumentException e) {
            throw section.problem("ec_type", "cannot be used: " + e.getMessage());
        }
        Optional<String> weakness = codec.weakness();
        if (weakness.isPresent() && !policy.deprecated()) {
            throw section.problem(
                    "ec_type",
                    "is unsafe: " + weakness.get()
                            + " If the policy already holds data, keep it and set 'deprecated = yes'.");
        }
        return codec;
    }

    private static void checkSteady(Ring ring, Path file) {
        if (ring.nextPartPower().isPresent()) {
            throw new ConfigException(file
                    + ": a part power increase is under way, which Needletail cannot follow; finish or cancel"
                    + " it with Swift");
        }
    }

    private static void checkFits(Policy policy, Ring ring, Path file) {
        checkSteady(ring, file);
        Optional<Integer> fragments = policy.erasure().map(ErasureScheme::totalFragments);
        if (fragments.isPresent() && ring.replicaCount() != fragments.get()) {
            throw new ConfigException(file + ": the ring has " + ring.replicaCount() + " replicas, but policy "
                    + policy.name() + " has " + fragments.get()
                    + " fragments; make them equal, and if the policy is in use, by putting its ec_* settings back");
        }
    }

    public SwiftConf conf() {
        return conf;
    }

    /** Present if storage servers speak only mutual TLS. */
    public Optional<Tls> nodeTls() {
        return Optional.ofNullable(nodeTls);
    }

    /** Every ring, by the name of its file. */
    public Map<String, RingFile> ringFiles() {
        return Collections.unmodifiableMap(byFileName);
    }

    public Ring accountRing() {
        return requireNonNull(listings.get("account")).current();
    }

    public Ring containerRing() {
        return requireNonNull(listings.get("container")).current();
    }

    public Ring objectRing(Policy policy) {
        return policy.isLayout()
                ? requireNonNull(layouts).of(widthOf(policy))
                : requireNonNull(objects.get(policy.index())).current();
    }

    /** False for a layout that is wider than the layouts ring. */
    public boolean hasRingFor(Policy policy) {
        return !policy.isLayout() || (layouts != null && widthOf(policy) <= layouts.width());
    }

    private static int widthOf(Policy layout) {
        return Layout.ofIndex(layout.index()).orElseThrow().width();
    }

    /** Empty in a cluster that has no layouts. */
    public Optional<LayoutLimits> layoutLimits() {
        return conf.policies().layouts().map(limits -> layouts == null ? limits : limits.within(layouts.width()));
    }

    /** The code of an erasure-coded policy. */
    public ErasureCodec codec(Policy policy) {
        return codecs.computeIfAbsent(policy.index(), _ -> {
            ErasureScheme scheme = policy.erasure().orElseThrow();
            return ErasureCodec.of(scheme.type(), scheme.dataFragments(), scheme.parityFragments());
        });
    }

    public Placement placeAccount(String account) {
        return place(accountRing(), "/" + account);
    }

    public Placement placeContainer(String account, String container) {
        return place(containerRing(), "/" + account + "/" + container);
    }

    public Placement placeListing(String account, @Nullable String container) {
        return container == null ? placeAccount(account) : placeContainer(account, container);
    }

    public Placement placeObject(Policy policy, ObjectName name) {
        return place(objectRing(policy), name.path());
    }

    private Placement place(Ring ring, String path) {
        int partition = ring.partition(conf.hasher().hash(path));
        return new Placement(path, ring, partition, ring.primaries(partition));
    }

    public Peers peers() {
        return peers;
    }

    public Consistency consistency(Policy policy) {
        if (!conf.policies().asksForStrongConsistency(policy)) {
            return Consistency.EVENTUAL;
        }
        return peers.allOrderWrites() ? Consistency.STRONG : Consistency.MIXED;
    }

    /** Whether some policy has it now. */
    public boolean hasStrongConsistency() {
        return conf.policies().anyAsksForStrongConsistency() && peers.allOrderWrites();
    }
}
