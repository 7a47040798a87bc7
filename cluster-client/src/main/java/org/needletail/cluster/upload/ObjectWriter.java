package org.needletail.cluster.upload;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.security.SecureRandom;
import java.util.List;
import org.needletail.cluster.ArchiveLayout;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Redundancy;
import org.needletail.cluster.layer.ObjectData;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.ObjectLayer;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.cluster.wire.ListingReceipts;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.cluster.wire.PutProtocol;
import org.needletail.common.conf.Policy;
import org.needletail.node.server.Backend;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;

/** Stores objects on their nodes. */
public final class ObjectWriter {
    private final Cluster cluster;
    private final NodeClient nodes;
    private final SecureRandom random = new SecureRandom();

    public ObjectWriter(Cluster cluster, NodeClient nodes) {
        this.cluster = cluster;
        this.nodes = nodes;
    }

    /** {@code slotHeaders} has, for each primary, the timestamp, metadata and routes to send it. They are changed in place. */
    public ObjectLayer.PutResult put(
            ObjectKey key,
            Placement placement,
            ObjectData data,
            List<Headers> slotHeaders,
            WriteOptions options,
            ListingReceipts receipts)
            throws IOException {
        Policy policy = key.policy();
        Redundancy redundancy = Redundancy.of(cluster, policy, placement);
        Encoder encoder = policy.isErasureCoded()
                ? new ArchiveEncoder(ArchiveLayout.of(cluster, policy))
                : new ReplicaEncoder(redundancy.copies());
        ByteBuf whole = data.body() instanceof SmallBody small && SmallBody.suits(cluster, key, data, options)
                ? small.bytes()
                : null;
        Headers protocol = new Headers()
                .set(Http.TRANSFER_ENCODING, "chunked")
                .set(Backend.CHECKSUMMED, "yes")
                .set(PutProtocol.WANT_COMMIT, policy.isErasureCoded() ? "yes" : null);
        if (whole != null) {
            protocol.set(PutProtocol.WHOLE, "yes");
        } else {
            protocol.set(Http.EXPECT, "100-continue")
                    .set(PutProtocol.BOUNDARY, PutProtocol.newBoundary(random))
                    .set(PutProtocol.WANT_FOOTER, "yes");
        }
        data.length().ifPresent(length -> protocol.set(PutProtocol.STORED_LENGTH, encoder.storedLength(length)));
        slotHeaders.forEach(headers -> headers.setAll(protocol));
        try (var upload = new Upload(nodes, redundancy, key, options, placement, receipts)) {
            if (whole != null) {
                String etag = upload.sendWhole(slotHeaders, data, whole, encoder);
                return new ObjectLayer.PutResult(etag, upload.commit());
            }
            upload.connect(slotHeaders);
            if (upload.isOvertaken()) {
                return new ObjectLayer.PutResult(null, true);
            }
            String etag =
                    upload.stream(data, encoder, cluster.conf().constraints().maxFileSize());
            return new ObjectLayer.PutResult(etag, upload.commit());
        }
    }
}
