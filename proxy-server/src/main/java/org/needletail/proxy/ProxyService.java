package org.needletail.proxy;

import java.util.List;
import java.util.Optional;
import org.needletail.cluster.Environment;
import org.needletail.cluster.ListingReader;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.Service;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Section;
import org.needletail.common.daemon.Daemon;
import org.needletail.monitor.node.ProxyHeartbeat;
import org.needletail.proxy.core.ProxyCore;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.Capabilities;
import org.needletail.proxy.pipeline.FactCache;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.tempauth.TempAuth;
import org.needletail.transport.Handler;
import org.slf4j.LoggerFactory;

/** What a proxy's conf runs. */
public final class ProxyService implements Service {
    private final Handler pipeline;
    private final Optional<TempAuth> auth;
    private final ProxyHeartbeat heartbeat;

    /**
     * The API as daemons use it: no login, internal headers both ways, and manifests, symlinks and versions as they are
     * stored.
     */
    public static Handler internal(Section conf, Environment environment) {
        var nodes = new NodeClient(environment, conf, 10);
        var facts = new FactCache(environment, conf, new ListingReader(nodes));
        Handler core = new ProxyCore(environment, conf, nodes, facts, new Capabilities());
        return request -> core.respond(request.with(Authorizer.class, Authorizer.TRUSTED));
    }

    public ProxyService(ConfFile conf, Environment environment) {
        Section app = conf.section(PipelineLine.appSection(conf));
        var nodes = new NodeClient(environment, app, 10);
        var facts = new FactCache(environment, app, new ListingReader(nodes));
        var capabilities = new Capabilities();
        Handler inner = new ProxyCore(environment, app, nodes, facts, capabilities);
        List<PipelineLine.Stage> stages = PipelineLine.stages(conf);
        TempAuth outermostAuth = null;
        for (PipelineLine.Stage stage : stages.reversed()) {
            // A filter gets refusals from behind it as responses, like any other answer.
            Handler behind = inner;
            var context = new FilterContext(
                    stage.conf(), request -> behind.respond(request), environment, facts, capabilities);
            inner = FilterCatalog.find(stage.filter()).orElseThrow().apply(context);
            if (inner instanceof TempAuth found) {
                outermostAuth = found;
            }
        }
        pipeline = inner;
        heartbeat = new ProxyHeartbeat(conf.path(), app.integer("bind_port", 8080, 1, 65_535), environment);
        auth = Optional.ofNullable(outermostAuth);
        if (auth.isEmpty()) {
            LoggerFactory.getLogger(ProxyService.class)
                    .warn("{}: the pipeline has no tempauth, so anyone may read and write everything", conf.path());
        }
    }

    public Optional<TempAuth> auth() {
        return auth;
    }

    @Override
    public Handler handler() {
        return pipeline;
    }

    @Override
    public List<Daemon> daemons() {
        return List.of();
    }

    @Override
    public void daemonsStarted() {
        heartbeat.start();
    }

    @Override
    public void close() {
        heartbeat.close();
    }
}
