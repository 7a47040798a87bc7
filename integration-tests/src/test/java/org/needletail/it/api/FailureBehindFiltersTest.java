package org.needletail.it.api;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.layer.InfoCache;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Section;
import org.needletail.it.fixture.TestCluster;
import org.needletail.lifepoints.layer.Layers;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.Capabilities;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.quotas.AccountQuotas;
import org.needletail.proxy.staticweb.StaticWeb;
import org.needletail.proxy.versionedwrites.VersionedWrites;
import org.needletail.testkit.AccessFixture;
import org.needletail.testkit.Client;
import org.needletail.transport.EventLoops;
import org.needletail.transport.Handler;
import org.needletail.transport.HttpClient;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

class FailureBehindFiltersTest {
    private static final String ACCOUNT = AccessFixture.ACCOUNT + "/";

    @AutoClose
    private final TestCluster cluster = TestCluster.started();

    private final Client owner = cluster.client();
    private final String container = owner.newContainer("rep3");

    /** The status from one filter, which learns of containers from the cluster and has {@code next} behind it. */
    private int statusFrom(Function<FilterContext, Handler> filter, Handler next, Request request) {
        try (var loops = new EventLoops();
                var http = new HttpClient(loops)) {
            var environment = new Environment(new Cluster(cluster.etc(), cluster.clock()), http, cluster.clock());
            Section conf = ConfFile.read(cluster.etc().resolve("proxy.conf")).section("filter:versioned_writes");
            Layers layers = Layers.open(environment, new NodeClient(environment, conf, 10));
            var infoCache = new InfoCache(layers.containers(), conf, cluster.clock());
            var capabilities = new Capabilities();
            capabilities.announce("symlink", Map.of());
            try (Response response = filter.apply(new FilterContext(
                            conf, next, environment, layers, infoCache, capabilities, Optional.empty()))
                    .respond(request.with(Authorizer.class, Authorizer.TRUSTED))) {
                return response.status();
            }
        }
    }

    @Test
    void aContainerWhoseDeleteFailsGetsItsHiddenContainerBack() {
        owner.post(container, "X-Versions-Enabled", "true").expect(204);
        List<String> toHidden = new ArrayList<>();
        Handler next = request -> {
            if (request.path().equals(ACCOUNT + container)) {
                return Response.of(503);
            }
            toHidden.add(request.method());
            return Response.of(204);
        };

        assertThat(statusFrom(VersionedWrites::create, next, Request.of("DELETE", ACCOUNT + container)))
                .isEqualTo(503);

        assertThat(toHidden).containsExactly("DELETE", "PUT");
    }

    @Test
    void aSiteDoesNotDenyAFolderWhoseIndexOrListingFails() {
        owner.post(container, "X-Container-Meta-Web-Index", "index.html").expect(204);

        for (String failing : List.of(container + "/folder/index.html", container)) {
            Request visit = Request.of("GET", ACCOUNT + container + "/folder");
            visit.headers().set("X-Web-Mode", "true");
            Handler next = request -> Response.of(request.path().equals(ACCOUNT + failing) ? 503 : 404);

            assertThat(statusFrom(StaticWeb::new, next, visit)).isEqualTo(503);
        }
    }

    @Test
    void neitherAVersionNorASiteIsDeniedWhileTheContainerIsUnknown() {
        List.of(1, 2, 3, 4).forEach(cluster::stop);

        owner.get(container + "/o?version-id=1234567890.12345").expect(503);
        owner.get(container + "/", "X-Web-Mode", "true").expect(503);
    }

    @Test
    void noUploadPassesWhileTheAccountsQuotasAreUnknown() {
        List.of(1, 2, 3, 4).forEach(cluster::stop);
        Request upload = Request.of("PUT", ACCOUNT + container + "/o").withBody(new byte[1]);

        assertThat(statusFrom(AccountQuotas::new, _ -> Response.of(201), upload))
                .isEqualTo(503);
    }
}
