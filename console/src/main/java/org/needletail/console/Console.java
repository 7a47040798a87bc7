package org.needletail.console;

import java.net.InetSocketAddress;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Environment;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Section;
import org.needletail.monitor.locate.Locator;
import org.needletail.monitor.metrics.Traffic;
import org.needletail.monitor.status.ClusterInspector;
import org.needletail.monitor.status.StatusCache;
import org.needletail.node.Service;
import org.needletail.node.daemon.Daemon;
import org.needletail.proxy.ProxyService;
import org.needletail.transport.Handler;

/**
 * A proxy whose traffic is counted, with its pages and metrics on a second port. That makes them another origin than the
 * API's, from which users' objects are served as whatever they claim to be.
 */
public final class Console implements Service {
    public static final String SECTION = "console";
    public static final String PORT = "listen_port";

    /** From the proxy's own port. */
    public static final int USUAL_OFFSET = 2;

    private static final String IP = "listen_ip";

    private final ProxyService proxy;
    private final Traffic traffic;
    private final InetSocketAddress address;
    private final Supplier<Handler> firstUse;
    private @Nullable Handler routes;

    /** Reads the settings. The rest is built when the first visitor comes. */
    public Console(ConfFile conf, Section app, Environment environment, ProxyService proxy) {
        Section section = conf.section(SECTION);
        this.proxy = proxy;
        traffic = new Traffic(proxy.handler(), System::nanoTime);
        address = addressIn(conf, app);
        String metricsToken = section.text(ConsoleMetrics.TOKEN, "");

        var nodes = new NodeClient(environment, app, 10);
        firstUse = () -> {
            var status = new StatusCache(new ClusterInspector(conf.path(), environment, nodes));
            return new ConsoleRoutes(
                    new Sessions(
                            proxy.auth(), traffic, environment.cluster().conf().policies()),
                    new StorageBrowser(traffic, new Locator(environment, nodes)),
                    new ConsoleMetrics(
                            metricsToken, address.getAddress().isLoopbackAddress(), traffic, status, proxy.admin()),
                    traffic,
                    status,
                    new DownloadLog());
        };
    }

    /** {@code app} is the proxy's section. */
    public static InetSocketAddress addressIn(ConfFile conf, Section app) {
        Section section = conf.section(SECTION);
        int proxyPort = app.integer("bind_port", 8080, 1, 65_535);
        int port = section.integer(PORT, proxyPort + USUAL_OFFSET, 1, 65_535);
        if (port == proxyPort || port > 65_535) {
            throw section.problem(PORT, "would be " + port + "; choose a port up to 65535 that is not the proxy's own");
        }
        String ip = section.text(IP, "127.0.0.1");
        var address = new InetSocketAddress(ip, port);
        if (address.isUnresolved()) {
            throw section.problem(IP, "is '" + ip + "', which is no address; write one of this host's, or 0.0.0.0");
        }
        return address;
    }

    public ProxyService proxy() {
        return proxy;
    }

    public InetSocketAddress address() {
        return address;
    }

    /** What is served at {@link #address}. */
    public Handler pages() {
        return request -> routes().handle(request);
    }

    private synchronized Handler routes() {
        if (routes == null) {
            routes = firstUse.get();
        }
        return routes;
    }

    @Override
    public Handler handler() {
        return traffic;
    }

    @Override
    public List<Daemon> daemons() {
        return proxy.daemons();
    }

    @Override
    public void close() {
        proxy.close();
    }
}
