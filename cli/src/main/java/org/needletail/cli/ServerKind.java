package org.needletail.cli;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.BiFunction;
import org.needletail.cluster.Environment;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.ConfigException;
import org.needletail.console.Console;
import org.needletail.diskfile.records.RecordFormat;
import org.needletail.lifecycle.reaper.AccountReaper;
import org.needletail.lifepoints.LifepointGuard;
import org.needletail.lifepoints.health.HealthProcessor;
import org.needletail.listing.AccountService;
import org.needletail.listing.ContainerService;
import org.needletail.monitor.node.MonitoredNode;
import org.needletail.node.Service;
import org.needletail.node.StorageService;
import org.needletail.object.ObjectService;
import org.needletail.object.store.ObjectNode;
import org.needletail.proxy.ProxyService;
import org.needletail.reconstructor.ObjectReconstructor;
import org.needletail.replicator.ObjectReplicator;
import org.needletail.replicator.listing.DatabaseReplicator;
import org.needletail.replicator.pass.ObjectRepair;
import org.needletail.s3.S3Api;

/** The four kinds of conf file. */
enum ServerKind {
    PROXY("proxy", 8080, (conf, environment) -> new ProxyService(conf, environment, S3Api::new)),
    OBJECT("object", 6200, ServerKind::objectService),
    CONTAINER("container", 6201, ServerKind::containerService),
    ACCOUNT("account", 6202, ServerKind::accountService);

    private final String word;
    private final int defaultPort;

    @SuppressWarnings("ImmutableEnumChecker") // A constructor reference holds no state.
    private final BiFunction<ConfFile, Environment, Service> factory;

    ServerKind(String word, int defaultPort, BiFunction<ConfFile, Environment, Service> factory) {
        this.word = word;
        this.defaultPort = defaultPort;
        this.factory = factory;
    }

    static ServerKind of(ConfFile conf) {
        if (conf.has("gateway")) {
            throw new ConfigException(conf.path() + " is a replica gateway's conf; run it with 'needletail gateway'");
        }
        return Arrays.stream(values())
                .filter(kind -> conf.has(kind.appSection()))
                .findFirst()
                .orElseThrow(() -> new ConfigException(conf.path()
                        + ": this names no server; add one of [app:proxy-server], [app:object-server],"
                        + " [app:container-server] and [app:account-server]"));
    }

    private static Service objectService(ConfFile conf, Environment environment) {
        var node = ObjectNode.open(
                conf,
                environment,
                RecordFormat::new,
                new LifepointGuard(environment.cluster().conf()));
        return objectService(conf, node);
    }

    /** With daemons of its own. */
    static ObjectService objectService(ConfFile conf, ObjectNode node) {
        Environment environment = node.environment();
        var repair = new ObjectRepair(
                conf, node, List.of(new ObjectReplicator(), new ObjectReconstructor(conf, environment)));
        return new ObjectService(conf, node, repair, HealthProcessor.daemons(conf, environment, node.store()));
    }

    private static Service containerService(ConfFile conf, Environment environment) {
        return new ContainerService(conf, environment, node -> List.of(DatabaseReplicator.daemon(conf, node)));
    }

    private static Service accountService(ConfFile conf, Environment environment) {
        return new AccountService(
                conf,
                environment,
                node -> List.of(DatabaseReplicator.daemon(conf, node), AccountReaper.daemon(conf, node)));
    }

    String word() {
        return word;
    }

    String appSection() {
        return "app:" + word + "-server";
    }

    int defaultPort() {
        return defaultPort;
    }

    Service open(ConfFile conf, Environment environment) {
        Service service = factory.apply(conf, environment);
        if (service instanceof StorageService storage) {
            try {
                storage.hashCheck()
                        .require(storage.disks(), environment.cluster().conf().file());
            } catch (ConfigException e) {
                storage.close();
                throw e;
            }
        }
        if (service instanceof ProxyService proxy) {
            proxy.admin()
                    .ifPresent(
                            api -> StatusCommand.addReports(api, conf.path(), environment, conf.section(appSection())));
        }
        if (service instanceof ProxyService proxy && conf.has(Console.SECTION)) {
            return new Console(conf, conf.section(appSection()), environment, proxy);
        }
        return service instanceof StorageService storage
                ? new MonitoredNode(
                        word + "-server",
                        Objects.toString(ServerKind.class.getPackage().getImplementationVersion(), "unpackaged"),
                        conf,
                        environment,
                        storage)
                : service;
    }
}
