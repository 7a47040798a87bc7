package org.needletail.proxy.pipeline;

import java.util.Optional;
import org.needletail.cluster.Environment;
import org.needletail.cluster.layer.InfoCache;
import org.needletail.common.conf.Constraints;
import org.needletail.common.conf.Section;
import org.needletail.lifepoints.layer.Layers;
import org.needletail.transport.Handler;
import org.needletail.transport.Request;

/**
 * What a filter is built from.
 *
 * @param conf the filter's own section
 * @param next the rest of the pipeline, which takes its sub-requests too
 * @param auth the filter in that rest which learns who is asking
 */
public record FilterContext(
        Section conf,
        Handler next,
        Environment environment,
        Layers layers,
        InfoCache infoCache,
        Capabilities capabilities,
        Optional<Authentication> auth) {
    public Constraints constraints() {
        return environment.cluster().conf().constraints();
    }

    /** Empty if the request is not for the storage API. */
    public Optional<ApiPath> apiPath(Request request) {
        return ApiPath.parse(request.path())
                .filter(path -> constraints().validApiVersions().contains(path.version()));
    }
}
