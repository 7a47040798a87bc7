package org.needletail.object.store;

import java.util.function.Function;
import org.needletail.cluster.Environment;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Section;
import org.needletail.diskfile.DiskFormat;
import org.needletail.diskfile.ObjectGuard;
import org.needletail.diskfile.ReclaimTimes;
import org.needletail.node.disk.Disks;
import org.needletail.node.reclaim.Watermarks;
import org.needletail.node.server.LocalDevices;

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
        var watermarks = new Watermarks(
                environment.clock(),
                new NodeClient(environment, server, 3)::callDevice,
                disks,
                local,
                times.reclaimAge());
        DiskFormat format = formats.apply(new DiskFormat.Setup(
                environment.cluster().conf().hasher(),
                environment.clock(),
                times,
                policy -> watermarks.horizon(policy.qualify("objects")),
                guard,
                hints::suspect));
        return new ObjectNode(
                environment,
                server,
                new ObjectStore(environment.cluster(), disks, format, watermarks),
                local,
                watermarks,
                times,
                guard,
                hints);
    }
}
