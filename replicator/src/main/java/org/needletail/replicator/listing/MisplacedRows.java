package org.needletail.replicator.listing;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.needletail.cluster.Environment;
import org.needletail.cluster.Placement;
import org.needletail.cluster.queue.MisplacedObject;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.cluster.wire.Target;
import org.needletail.common.Json;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Section;
import org.needletail.listing.database.Database;
import org.needletail.listing.database.DatabaseKind;
import org.needletail.listing.database.DatabaseSummary;
import org.needletail.listing.database.Rows;
import org.needletail.listing.rows.ObjectRow;
import org.needletail.node.server.Backend;
import org.needletail.transport.Headers;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Queues for the reconciler those of a container's rows that are in another policy than its own. */
final class MisplacedRows {
    private static final int PAGE = 1000;
    private static final int MAX_PAGES_PER_PASS = 100;

    private final Environment environment;
    private final NodeClient nodes;

    MisplacedRows(Section conf, Environment environment) {
        this.environment = environment;
        nodes = new NodeClient(environment, conf, 10);
    }

    /**
     * Goes on from where the last pass ended. A container that has only ever had one policy is not opened.
     *
     * @param replicated whether the other replicas have these rows, and will queue them if they come to see them as misplaced
     */
    void queue(Database database, DatabaseSummary summary, boolean replicated) throws IOException {
        if (summary.kind() != DatabaseKind.CONTAINER
                || summary.account().equals(MisplacedObject.ACCOUNT)
                || summary.byPolicy().keySet().stream().allMatch(policy -> policy == summary.policy())) {
            return;
        }
        long start = database.read(tables -> tables.header().reconcilerPoint());
        long point = start;
        for (int pages = 0; pages < MAX_PAGES_PER_PASS && point < summary.lastRow(); pages++) {
            long after = point;
            List<Rows.Numbered> page = database.read(tables -> tables.rows().since(after, PAGE));
            if (page.isEmpty()) {
                break;
            }
            send(summary, page);
            point = page.getLast().id();
        }
        long reached = point;
        if (replicated && reached > start) {
            database.change(tables -> {
                DatabaseSummary now = tables.summary();
                if (now.id().equals(summary.id()) && now.policy() == summary.policy()) {
                    tables.header().setReconcilerPoint(reached);
                }
            });
        }
    }

    private void send(DatabaseSummary summary, List<Rows.Numbered> page) throws IOException {
        Map<String, List<Map<String, Object>>> byContainer = new TreeMap<>();
        for (Rows.Numbered numbered : page) {
            if (numbered.row() instanceof ObjectRow row && row.policy() != summary.policy()) {
                byContainer
                        .computeIfAbsent(
                                MisplacedObject.containerFor(row.times().metadata()), _ -> new ArrayList<>())
                        .add(entry(summary, row));
            }
        }
        for (Map.Entry<String, List<Map<String, Object>>> batch : byContainer.entrySet()) {
            deliver(batch.getKey(), Json.write(batch.getValue()));
        }
    }

    /** A listing shows a row's ETag as it is, so the row's times travel there. */
    private static Map<String, Object> entry(DatabaseSummary summary, ObjectRow row) {
        var object = new MisplacedObject(
                new ObjectName(summary.account(), summary.container(), row.name()), row.policy(), row.deleted());
        String times = row.times().text();
        return Map.of(
                "name",
                object.rowName(),
                "created_at",
                times,
                "size",
                0,
                "content_type",
                object.contentType(),
                "etag",
                times,
                "deleted",
                0,
                "storage_policy_index",
                0);
    }

    private void deliver(String container, byte[] entries) throws IOException {
        Placement queue = environment.cluster().placeContainer(MisplacedObject.ACCOUNT, container);
        Headers headers = new Headers()
                .set(
                        Backend.TIMESTAMP,
                        Timestamp.of(environment.clock().instant()).internal())
                .set(Backend.POLICY_INDEX, 0)
                .set("X-Backend-Auto-Create", "true");
        long taken = queue.primaries().stream()
                .map(device -> nodes.call(
                        Target.forReplication(device, queue.partition()),
                        Request.of("UPDATE", queue.path()).withHeaders(headers).withBody(entries)))
                .filter(Response::isSuccess)
                .count();
        if (taken <= queue.primaries().size() / 2) {
            throw new IOException("its misplaced objects wait for the next pass, as most replicas of " + queue.path()
                    + " did not take them");
        }
    }
}
