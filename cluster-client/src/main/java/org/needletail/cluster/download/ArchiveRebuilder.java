package org.needletail.cluster.download;

import java.io.IOException;
import org.needletail.cluster.ArchiveLayout;
import org.needletail.cluster.Backend;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.ObjectHeaders;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Redundancy;
import org.needletail.cluster.RepairHints;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;
import org.needletail.transport.Body;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.ranges.ByteRange;

/** Makes a lost archive anew from the others of its version. */
public final class ArchiveRebuilder {
    private final Cluster cluster;
    private final NodeClient nodes;
    private final RepairHints hints;

    public ArchiveRebuilder(Cluster cluster, NodeClient nodes) {
        this.cluster = cluster;
        this.nodes = nodes;
        this.hints = new RepairHints(nodes, cluster.conf().hasher());
    }

    /**
     * The archive's bytes, which the caller closes. They throw before their end unless they are proved right.
     *
     * @param timestamp the data's own, with its offset
     * @param sibling the metadata of any archive of that version
     */
    public Body rebuild(Policy policy, ObjectName name, Timestamp timestamp, Headers sibling, int index)
            throws IOException {
        ArchiveLayout layout = ArchiveLayout.of(cluster, policy);
        long length = sibling.number(ObjectHeaders.EC_CONTENT_LENGTH).orElse(-1);
        String etag = Http.unquoteEtag(sibling.get(ObjectHeaders.EC_ETAG, ""));
        if (length < 0
                || etag.isEmpty()
                || sibling.number(Http.CONTENT_LENGTH).orElse(-1) != layout.archiveLength(length)) {
            throw new IOException("its metadata does not describe an archive of policy " + policy.name());
        }
        if (length == 0) {
            return Body.empty();
        }
        Placement placement = cluster.placeObject(policy, name);
        Headers headers =
                new Headers().set(Backend.POLICY_INDEX, policy.index()).set(Backend.REPLICATION, "True");
        var subject = new Search.Subject(nodes, placement, Redundancy.of(cluster, policy, placement), headers, index);
        var sources =
                new Sources(subject, new Version(timestamp, etag), device -> hints.suspect(policy, placement, device));
        try {
            var segments = new SegmentReader(sources, layout, length, new ByteRange(0, length));
            return new RebuiltBody(segments, layout, length, etag, index).onClose(sources::close);
        } catch (IOException | RuntimeException e) {
            sources.close();
            throw e;
        }
    }
}
