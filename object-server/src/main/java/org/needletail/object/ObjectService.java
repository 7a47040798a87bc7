package org.needletail.object;

import java.util.List;
import org.needletail.cluster.Environment;
import org.needletail.cluster.NodeHandler;
import org.needletail.cluster.Service;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Section;
import org.needletail.common.daemon.Daemon;
import org.needletail.common.disk.Disks;
import org.needletail.object.server.ObjectServer;
import org.needletail.transport.Handler;

/** What an object server's conf runs. */
public final class ObjectService implements Service {
    private static final String NAME = "object-server";

    private final Disks disks;
    private final Handler handler;

    public ObjectService(ConfFile conf, Environment environment) {
        Section section = conf.section("app:" + NAME);
        disks = Disks.from(section);
        handler = new NodeHandler(NAME, section, new ObjectServer(environment, section, disks));
    }

    @Override
    public Handler handler() {
        return handler;
    }

    @Override
    public List<Daemon> daemons() {
        return List.of();
    }

    @Override
    public void close() {
        disks.close();
    }
}
