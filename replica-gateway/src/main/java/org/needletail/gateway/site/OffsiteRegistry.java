package org.needletail.gateway.site;

import java.io.IOException;
import org.needletail.cluster.Environment;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.cluster.layer.ContainerLayer;
import org.needletail.cluster.layer.ListQuery;
import org.needletail.common.ObjectName;
import org.needletail.common.TimestampSource;

/**
 * The containers that were ever given a replica gateway. Nothing lists a cluster's accounts, so each such container has
 * a row in a hidden listing, with no object behind it. A row only says where to look: the container's own setting decides.
 */
public final class OffsiteRegistry {
    /** Where a container keeps the name of its gateway. */
    public static final String SETTING = "X-Container-Sysmeta-Replica-Gateway";

    private static final String CONTAINER = "containers";

    private final ContainerLayer containers;
    private final String account;
    private final TimestampSource timestamps;

    public OffsiteRegistry(Environment environment, ContainerLayer containers) {
        this.containers = containers;
        account = environment.cluster().conf().constraints().autoCreateAccountPrefix() + "offsite";
        timestamps = new TimestampSource(environment.clock());
    }

    public void add(ContainerKey container) throws IOException {
        containers.putRow(new ObjectName(account, CONTAINER, container.path().substring(1)), timestamps.next());
    }

    public Cursor<ContainerKey> all() {
        return new Cursor<>(last -> containers
                .entries(
                        new ContainerKey(account, CONTAINER),
                        ListQuery.ALL.after(last == null ? "" : last.path().substring(1)))
                .stream()
                .map(row -> ContainerKey.parse("/" + row.name()))
                .toList());
    }
}
