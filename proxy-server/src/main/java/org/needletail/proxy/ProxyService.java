package org.needletail.proxy;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.needletail.cluster.Environment;
import org.needletail.cluster.layer.InfoCache;
import org.needletail.cluster.queue.ExpiryQueue;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.conf.Section;
import org.needletail.lifepoints.layer.Layers;
import org.needletail.node.Service;
import org.needletail.node.daemon.Daemon;
import org.needletail.proxy.admin.AdminApi;
import org.needletail.proxy.core.ProxyCore;
import org.needletail.proxy.pipeline.Authentication;
import org.needletail.proxy.pipeline.Capabilities;
import org.needletail.proxy.pipeline.Failures;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.users.UserSource;
import org.needletail.transport.Handler;
import org.slf4j.LoggerFactory;

/** What a proxy's conf runs. */
public final class ProxyService implements Service {
    private final Handler pipeline;
    private final List<Daemon> daemons = new ArrayList<>();
    private final Optional<Authentication> auth;
    private final Optional<AdminApi> admin;
    /** By their places in the pipeline. */
    private final Map<Integer, UserSource> userSources = new HashMap<>();

    private final List<String> filters;

    /** {@code s3} builds the filter {@code s3api}. */
    public ProxyService(ConfFile conf, Environment environment, Function<FilterContext, Service> s3) {
        this(conf, environment, open(appOf(conf), environment), s3);
    }

    /** On other layers than the cluster's own. */
    public ProxyService(ConfFile conf, Environment environment, Layers layers, Function<FilterContext, Service> s3) {
        Section app = appOf(conf);
        var cache = new InfoCache(layers.containers(), app, environment.clock());
        var capabilities = new Capabilities();
        Handler inner = new ProxyCore(environment, app, layers, cache, capabilities);
        Authentication outermostAuth = null;
        AdminApi admin = null;
        List<PipelineLine.Stage> stages = PipelineLine.stages(conf);
        filters = filtersOf(stages);
        for (int place = stages.size() - 1; place >= 0; place--) {
            PipelineLine.Stage stage = stages.get(place);
            // A filter gets refusals from behind it as responses, like any other answer.
            Handler behind = Failures.answering(inner);
            var context = new FilterContext(
                    stage.conf(),
                    behind::respond,
                    environment,
                    layers,
                    cache,
                    capabilities,
                    Optional.ofNullable(outermostAuth));
            if (stage.filter().equals(FilterCatalog.S3)) {
                Service service = s3.apply(context);
                daemons.addAll(service.daemons());
                inner = service.handler();
            } else {
                inner = FilterCatalog.find(stage.filter()).orElseThrow().apply(context);
            }
            if (inner instanceof Authentication found) {
                outermostAuth = found;
            }
            if (inner instanceof UserSource users) {
                admin = new AdminApi(context, users, inner);
                inner = admin;
                userSources.put(place, users);
            }
        }
        pipeline = inner;
        this.admin = Optional.ofNullable(admin);
        auth = Optional.ofNullable(outermostAuth);
        if (auth.isEmpty()) {
            LoggerFactory.getLogger(ProxyService.class)
                    .warn(
                            "{}: the pipeline has no {}, so anyone may read and write everything",
                            conf.path(),
                            FilterCatalog.authenticatingNames());
        }
    }

    private static Section appOf(ConfFile conf) {
        return conf.section(PipelineLine.appSection(conf));
    }

    private static Layers open(Section app, Environment environment) {
        return Layers.open(
                environment,
                new NodeClient(environment, app, 10),
                new ExpiryQueue(environment.cluster().conf(), app));
    }

    public Optional<AdminApi> admin() {
        return admin;
    }

    /** Takes up the users that the conf has now. */
    public void reloadUsers(ConfFile conf) {
        List<PipelineLine.Stage> stages = PipelineLine.stages(conf);
        if (!filtersOf(stages).equals(filters)) {
            throw new ConfigException(conf.path() + " has another pipeline, which takes a restart");
        }
        userSources.forEach((place, users) -> users.reload(stages.get(place).conf()));
    }

    private static List<String> filtersOf(List<PipelineLine.Stage> stages) {
        return stages.stream().map(PipelineLine.Stage::filter).toList();
    }

    public Optional<Authentication> auth() {
        return auth;
    }

    @Override
    public Handler handler() {
        return pipeline;
    }

    @Override
    public List<Daemon> daemons() {
        return List.copyOf(daemons);
    }

    @Override
    public void close() {
        // It holds only what the environment does.
    }
}
