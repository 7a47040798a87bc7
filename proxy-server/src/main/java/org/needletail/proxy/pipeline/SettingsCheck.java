package org.needletail.proxy.pipeline;

import org.needletail.cluster.layer.ContainerInfo;
import org.needletail.cluster.layer.InfoCache;
import org.needletail.cluster.layer.StoreException;
import org.needletail.transport.Request;

/**
 * Looks at a container's settings again before an upload commits, since filters have acted on those that it began with. A filter
 * that redirects an upload to another container passes one on as an attribute.
 */
public record SettingsCheck(InfoCache cache, Request request, ApiPath path, ContainerInfo atStart) {
    public void run() throws StoreException {
        ContainerInfo now = atStart.isLeased() ? cache.get(path.key()).require() : atStart;
        if (!now.equals(atStart) && !now.agreesWith(atStart, _ -> true)) {
            Authorizer.check(request, path);
            if (!now.agreesWith(atStart, name -> name.startsWith("X-Container-Sysmeta-"))) {
                throw new StoreException.Unavailable(
                        "The container's settings changed during the upload; send it again.");
            }
        }
    }
}
