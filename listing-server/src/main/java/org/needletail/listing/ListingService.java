package org.needletail.listing;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.needletail.cluster.Environment;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Section;
import org.needletail.listing.database.DatabaseKind;
import org.needletail.listing.database.Databases;
import org.needletail.listing.database.ListingNode;
import org.needletail.listing.inspect.DatabaseInspection;
import org.needletail.listing.replication.DatabaseRestorer;
import org.needletail.node.StorageService;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.Disks;
import org.needletail.node.disk.HashCheck;
import org.needletail.node.reclaim.DataFolder;
import org.needletail.node.reclaim.RepairReport;
import org.needletail.node.reclaim.Unquarantine;
import org.needletail.node.reclaim.Watermarks;
import org.needletail.node.server.LocalDevices;
import org.needletail.node.voting.Founding;
import org.needletail.node.voting.Voters;

/** What account and container servers have in common. */
public abstract sealed class ListingService implements StorageService permits AccountService, ContainerService {
    final Section server;
    final ListingNode node;

    ListingService(DatabaseKind kind, ConfFile conf, Environment environment, int defaultPort) {
        server = conf.section("app:" + kind.label() + "-server");
        var databases = new Databases(kind, server);
        var nodes = new NodeClient(environment, server, 3);
        var local = new LocalDevices(server, defaultPort);
        Duration reclaimAge = conf.section(kind.label() + "-replicator").seconds("reclaim_age", 7 * 86_400);
        Voters voters = null;
        if (environment.cluster().conf().policies().anyAsksForStrongConsistency()) {
            var ofRing = new Voters(
                    new Founding(kind.folder(), nodes::callDevice),
                    () -> kind.ring(environment.cluster()),
                    databases.disks(),
                    local,
                    environment.clock());
            databases.beforeQuarantine(location -> ofRing.suspend(location.disk(), location.partition()));
            voters = ofRing;
        }
        node = new ListingNode(
                environment,
                databases,
                local,
                new DataFolder(
                        kind.folder(), () -> kind.ring(environment.cluster()).devices()),
                reclaimAge,
                new Watermarks(environment.clock(), nodes::callDevice, databases.disks(), local, reclaimAge),
                voters);
    }

    /** For those who check the listings against the objects. */
    public Databases databases() {
        return node.databases();
    }

    @Override
    public Disks disks() {
        return databases().disks();
    }

    @Override
    public HashCheck hashCheck() {
        return new HashCheck(
                node.environment().cluster().conf().hasher(), node.folder().name(), file -> {
                    if (!file.toString().endsWith(".db")) {
                        throw new IOException("it is no database");
                    }
                    return DatabaseInspection.of(databases().kind(), file).path();
                });
    }

    @Override
    public List<RepairReport> repairReports() {
        return node.watermarks().progress().reports(node.folder().name());
    }

    @Override
    public List<Voters> voters() {
        return node.allVoters();
    }

    @Override
    public void unquarantine(Unquarantine run) throws IOException {
        for (Disk disk : disks().available()) {
            run.run(
                    disk,
                    node.folder(),
                    node.environment().clock().instant().minus(node.reclaimAge()),
                    new DatabaseRestorer(node.environment(), databases(), disk, run));
        }
    }

    @Override
    public void close() {
        databases().close();
    }
}
