package org.needletail.object.store;

import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Policies;
import org.needletail.common.conf.Policy;
import org.needletail.common.conf.Section;
import org.needletail.diskfile.DiskFormat;
import org.needletail.diskfile.ObjectGuard;
import org.needletail.diskfile.ReclaimTimes;
import org.needletail.node.disk.Disks;
import org.needletail.node.reclaim.Watermarks;
import org.needletail.node.server.LocalDevices;
import org.needletail.node.voting.Founding;
import org.needletail.node.voting.Voters;

/**
 * What an object server and its daemons share.
 *
 * @param server the server's own section of the conf
 */
public record ObjectNode(
        Environment environment,
        Section server,
        ObjectStore store,
        LocalDevices local,
        Watermarks watermarks,
        ReclaimTimes times,
        ObjectGuard guard,
        HintQueue hints) {
    private static final int DEFAULT_PORT = 6200;

    public static ObjectNode open(
            ConfFile conf, Environment environment, Function<DiskFormat.Setup, DiskFormat> formats, ObjectGuard guard) {
        Section server = conf.section("app:object-server");
        Disks disks = Disks.from(server);
        var local = new LocalDevices(server, DEFAULT_PORT);
        var times = ReclaimTimes.from(conf);
        var hints = new HintQueue();
        var nodes = new NodeClient(environment, server, 3);
        Cluster cluster = environment.cluster();
        Policies policies = cluster.conf().policies();
        Map<Integer, Voters> voters = policies.all().stream()
                .filter(policies::asksForStrongConsistency)
                .collect(Collectors.toUnmodifiableMap(
                        Policy::index,
                        policy -> new Voters(
                                new Founding(policy.qualify("objects"), nodes::callDevice),
                                () -> cluster.objectRing(policy),
                                disks,
                                local,
                                environment.clock())));
        var watermarks = new Watermarks(environment.clock(), nodes::callDevice, disks, local, times.reclaimAge());
        DiskFormat format = formats.apply(new DiskFormat.Setup(
                cluster.conf().hasher(),
                policies,
                environment.clock(),
                times,
                policy -> watermarks.horizon(policy.qualify("objects")),
                guard,
                damaged -> {
                    Optional.ofNullable(voters.get(damaged.partition().policy().index()))
                            .ifPresent(ofPolicy -> ofPolicy.suspend(
                                    damaged.disk(), damaged.partition().number()));
                    hints.suspect(damaged);
                },
                disk -> voters.values().forEach(ofPolicy -> ofPolicy.suspend(disk))));
        return new ObjectNode(
                environment,
                server,
                new ObjectStore(environment.cluster(), disks, format, watermarks, voters),
                local,
                watermarks,
                times,
                guard,
                hints);
    }
}
