package org.needletail.monitor.status;

import java.io.IOException;
import java.util.Optional;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.cluster.layer.ContainerLayer;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.cluster.layer.StoreException;
import org.needletail.gateway.site.Cursor;
import org.needletail.gateway.site.OffsiteRegistry;

/** Finds a container that names a replica gateway, for a cluster where no {@code offsite-sync} reports. */
record UnservedContainers(OffsiteRegistry registry, ContainerLayer containers) {
    /** The first such container, with its gateway. What cannot be read is thrown. */
    Optional<String> first() throws IOException {
        Cursor<ContainerKey> all = registry.all();
        for (ContainerKey container = all.next(); container != null; container = all.next()) {
            String gateway = gatewayOf(container);
            if (!gateway.isEmpty()) {
                return Optional.of(container.path().substring(1) + " names the gateway '" + gateway + "'");
            }
        }
        return Optional.empty();
    }

    private String gatewayOf(ContainerKey container) throws IOException {
        try {
            return containers.head(container, ReadOption.POLL).metadata().get(OffsiteRegistry.SETTING, "");
        } catch (StoreException.NotFound deleted) {
            return "";
        }
    }
}
