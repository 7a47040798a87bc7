package org.needletail.cluster.upload;

import java.io.IOException;
import java.security.SecureRandom;
import java.util.List;
import org.needletail.cluster.ArchiveLayout;
import org.needletail.cluster.Backend;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.ObjectHeaders;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Redundancy;
import org.needletail.common.conf.Policy;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Stores objects on their nodes. */
public final class ObjectWriter {
    private final Cluster cluster;
    private final NodeClient nodes;
    private final SecureRandom random = new SecureRandom();

    public ObjectWriter(Cluster cluster, NodeClient nodes) {
        this.cluster = cluster;
        this.nodes = nodes;
    }

    /**
     * Stores the request's body, checking its length and any {@code Etag}. Answers 201, or 202 if a later write has
     * already won; anything else is thrown as {@link HttpError}.
     *
     * @param slotHeaders for each primary, the timestamp, metadata and routes to send it; changed in place
     */
    public Response put(Policy policy, Placement placement, Request source, List<Headers> slotHeaders)
            throws IOException {
        Redundancy redundancy = Redundancy.of(cluster, policy, placement);
        Encoder encoder = policy.isErasureCoded()
                ? new ArchiveEncoder(ArchiveLayout.of(cluster, policy))
                : new ReplicaEncoder(redundancy.copies());
        String boundary = PutProtocol.newBoundary(random);
        for (Headers headers : slotHeaders) {
            headers.set(Http.CONTENT_LENGTH, null)
                    .set(Http.ETAG, null)
                    .set(ObjectHeaders.BLOCK_CHECKSUMS, null)
                    .set(Http.TRANSFER_ENCODING, "chunked")
                    .set(Http.EXPECT, "100-continue")
                    .set(Backend.POLICY_INDEX, policy.index())
                    .set(Backend.CHECKSUMMED, "yes")
                    .set(PutProtocol.BOUNDARY, boundary)
                    .set(PutProtocol.WANT_FOOTER, "yes")
                    .set(PutProtocol.WANT_COMMIT, policy.isErasureCoded() ? "yes" : null);
            source.contentLength()
                    .ifPresent(length -> headers.set(PutProtocol.STORED_LENGTH, encoder.storedLength(length)));
        }
        try (var upload = new Upload(
                nodes, redundancy, Safeguard.of(cluster, policy, redundancy, slotHeaders.getFirst()), placement)) {
            upload.connect(slotHeaders);
            if (upload.isOvertaken()) {
                return Response.of(202);
            }
            String etag =
                    upload.stream(source, encoder, cluster.conf().constraints().maxFileSize());
            return Response.of(upload.commit()).header(Http.ETAG, etag);
        }
    }
}
