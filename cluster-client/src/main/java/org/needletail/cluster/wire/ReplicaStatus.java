package org.needletail.cluster.wire;

import java.io.IOException;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.layer.ContainerInfo;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.common.Json;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.ErasureScheme;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.node.server.Backend;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** What one device says that it holds of an object, a container or an account, as repair would see it. */
public final class ReplicaStatus {
    private final int status;
    private final Headers headers;
    private final boolean erasureCoded;

    private ReplicaStatus(int status, Headers headers, boolean erasureCoded) {
        this.status = status;
        this.headers = headers;
        this.erasureCoded = erasureCoded;
    }

    /**
     * Logs nothing: a silent device is an answer too.
     *
     * @param policy null for a container or an account
     * @param uncommittedToo whether an archive counts whose commit has not arrived
     */
    public static ReplicaStatus ask(
            NodeClient nodes, Target target, String path, @Nullable Policy policy, boolean uncommittedToo) {
        Request request = Request.of("HEAD", path);
        request.headers()
                .set(Backend.REPLICATION, "true")
                .set(Backend.ALLOW_RESERVED_NAMES, "true")
                .set(Backend.POLICY_INDEX, policy == null ? null : Integer.toString(policy.index()))
                .set(Backend.FRAGMENT_PREFERENCES, uncommittedToo ? "[]" : null);
        try (Response answer = nodes.send(target, request)) {
            return new ReplicaStatus(answer.status(), answer.headers(), policy != null && policy.isErasureCoded());
        } catch (IOException silent) {
            return new ReplicaStatus(0, new Headers(), false);
        }
    }

    public boolean exists() {
        return status / 100 == 2;
    }

    /** It has nothing, or a tombstone. */
    public boolean isAbsent() {
        return status == 404;
    }

    public boolean hasFailedDrive() {
        return status == 507;
    }

    public boolean isUnreachable() {
        return status == 0;
    }

    /** Of the data, or of the delete; zero for neither. */
    public Timestamp version() {
        return isListing()
                ? time(exists() ? Backend.PUT_TIMESTAMP : Backend.DELETE_TIMESTAMP)
                : ObjectCodec.version(headers);
    }

    /** Of the last write, update or delete; zero if it knows of none. */
    public Timestamp changedAt() {
        // A listing gives the time at which this replica was made, which differs from device to device.
        return Timestamp.max(time(isListing() ? Backend.METADATA_TIMESTAMP : Backend.CHANGED_AT), version());
    }

    /** Of the committed archive; zero for none. */
    public Timestamp committedVersion() {
        return time(Backend.DURABLE_TIMESTAMP);
    }

    /** The fragment indexes of that version on the device, committed or not. A replica counts as index 0. */
    public LongStream indexesOf(Timestamp wanted) {
        LongStream given = exists() && version().equals(wanted)
                ? LongStream.of(fragmentIndex().orElse(0))
                : LongStream.empty();
        return LongStream.concat(
                given,
                Json.read(headers.get(Backend.FRAGMENTS, "{}")).stream()
                        .flatMap(all -> all.path(wanted.internal()).valueStream())
                        .mapToLong(index -> index.asLong(-1)));
    }

    public OptionalLong fragmentIndex() {
        return headers.number(MetadataKeys.EC_FRAGMENT_INDEX);
    }

    /** An archive's, as it was stored. */
    public Optional<ErasureScheme> scheme() {
        return ErasureScheme.parse(headers.get(MetadataKeys.EC_SCHEME, ""), 1);
    }

    /** What the copy takes; for a listing, what it lists. */
    public OptionalLong bytes() {
        return Stream.of(ContainerInfo.BYTES_USED, "X-Account-Bytes-Used", Http.CONTENT_LENGTH)
                .flatMapToLong(name -> headers.number(name).stream())
                .findFirst();
    }

    /** The index of a container's. */
    public int policy() {
        return (int) headers.number(Backend.POLICY_INDEX).orElse(0);
    }

    public ObjectInfo object() {
        return ObjectCodec.info(headers, erasureCoded);
    }

    private boolean isListing() {
        return headers.has(Backend.PUT_TIMESTAMP);
    }

    private Timestamp time(String header) {
        return headers.timestamp(header).orElse(Timestamp.ZERO);
    }
}
