package org.needletail.object.server;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.time.InstantSource;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.StringJoiner;
import java.util.function.Supplier;
import org.needletail.cluster.wire.ObjectCodec;
import org.needletail.common.Json;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.DamagedFileException;
import org.needletail.diskfile.DiskFile;
import org.needletail.diskfile.FileSelector;
import org.needletail.diskfile.FolderState;
import org.needletail.diskfile.StoredBytes;
import org.needletail.diskfile.StoredObject;
import org.needletail.node.disk.Disk;
import org.needletail.node.server.Backend;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Response;
import org.needletail.transport.ranges.ConditionalHeaders;
import org.needletail.transport.ranges.RangeResponder;

/** GET and HEAD. An archive that is not durable is given only when asked for by version, and is never marked durable. */
final class ObjectGet {
    private final StoredHeaders stored;
    private final ObjectLocks locks;
    private final InstantSource clock;

    ObjectGet(StoredHeaders stored, ObjectLocks locks, InstantSource clock) {
        this.locks = locks;
        this.stored = stored;
        this.clock = clock;
    }

    Response handle(ObjectRequest request) throws IOException {
        if (!request.isOrdered()) {
            return read(request);
        }
        long promisesKept = request.reservations().promisesKept();
        Response answer = read(request);
        try {
            return vouch(request, answer, promisesKept);
        } catch (IOException | RuntimeException e) {
            answer.close();
            throw e;
        }
    }

    /** A linearizable read counts on this answer: what it tells of must be durable, and no promise may exclude it unmentioned. */
    private Response vouch(ObjectRequest request, Response answer, long promisesKeptBefore) throws IOException {
        DiskFile file = request.folder();
        if (locks.isHeld(file) || file.mayBeUnsynced()) {
            request.sync();
        }
        Timestamp version = ObjectCodec.version(answer.headers());
        List<Reservation> promises = request.reservations().of(file).stream()
                .filter(promise -> promise.excludes(version.ticks()))
                .toList();
        if (!promises.isEmpty()) {
            return answer.header(
                            Backend.CONTESTED_BY,
                            new Timestamp(
                                            promises.stream()
                                                    .mapToLong(promise -> promise.ticks)
                                                    .max()
                                                    .orElseThrow(),
                                            0)
                                    .internal())
                    .header(Backend.CONTEST_IS_LIVE, promises.stream().anyMatch(Reservation::isLive) ? "true" : null);
        }
        // Such a promise may have been kept, and have gone, since the look at the disk.
        Timestamp present = request.reservations().promisesKept() == promisesKeptBefore
                ? version
                : file.disk().call(file::state).version();
        return present.isAfter(version)
                ? answer.header(Backend.CONTESTED_BY, present.internal()).header(Backend.CONTEST_IS_LIVE, "true")
                : answer;
    }

    private Response read(ObjectRequest request) throws IOException {
        FileSelector selection = selection(request);
        boolean syncs = request.headers().isTrue(Backend.CERTAIN);
        // One trip to the disk's threads finds the object and reads its first block.
        Disk.Task<Disk.Task<Response>> read = () -> {
            DiskFile.Lookup found = request.open(selection);
            return closingOnFailure(found, () -> {
                if (syncs) {
                    request.sync();
                }
                return respond(request, found);
            });
        };
        Disk disk = request.folder().disk();
        try {
            return (syncs ? disk.call(read) : disk.callBriefly(read)).call();
        } catch (DamagedFileException quarantined) {
            return Response.of(404);
        }
    }

    private static <T> T closingOnFailure(DiskFile.Lookup found, Disk.Task<T> task) throws IOException {
        try {
            return task.call();
        } catch (IOException | RuntimeException e) {
            found.close();
            throw e;
        }
    }

    /** Gives what is left to do once off the disk's threads, which is mostly nothing. */
    private Disk.Task<Response> respond(ObjectRequest request, DiskFile.Lookup found) throws IOException {
        Timestamp now = request.headers().timestamp(Backend.TIMESTAMP).orElseGet(() -> Timestamp.of(clock.instant()));
        StoredObject object = request.unexpired(found, now);
        if (object == null) {
            found.close();
            Timestamp goneAt = found.object() != null
                    ? found.object().changedAt()
                    : found.state().deletedAt();
            boolean required =
                    ConditionalHeaders.matchesAnything(request.headers().get(Http.IF_MATCH, ""));
            Response absent = Response.of(required ? 412 : 404)
                    .header(
                            Backend.DATA_TIMESTAMP,
                            found.object() != null && request.isOrdered()
                                    ? found.version().internal()
                                    : null)
                    .header(Backend.EXPIRED, found.object() != null ? "yes" : null)
                    .header(Backend.CHANGED_AT, goneAt.equals(Timestamp.ZERO) ? null : goneAt.internal());
            return () -> absent;
        }
        Headers headers = headersOf(object, found.state(), request.policy());
        if (Backend.ignoresRange(request.headers(), object.metadata())) {
            request.headers().remove(Http.RANGE);
        }
        StoredBytes bytes = object.bytes();
        if (bytes.lacksChecksums()
                && request.http().is("GET")
                && request.headers().has(Http.RANGE)) {
            return () -> closingOnFailure(found, () -> {
                bytes.addChecksums();
                return serve(request, object, headers, bytes);
            });
        }
        Response response = serve(request, object, headers, bytes);
        return () -> response;
    }

    private static Response serve(ObjectRequest request, StoredObject object, Headers headers, StoredBytes bytes)
            throws IOException {
        if (request.headers().isTrue(Backend.READER_CHECKS) && bytes.leaveCheckToReader()) {
            headers.set(Backend.READER_CHECKS, "yes");
        } else if (bytes.isCheckedByBlock()) {
            headers.set(Backend.VERIFIED, "yes");
        }
        return RangeResponder.respond(
                request.http(),
                headers,
                Backend.conditionalEtag(request.headers(), object.metadata(), object.etag()),
                bytes);
    }

    private Headers headersOf(StoredObject object, FolderState state, Policy policy) {
        Headers headers = object.metadata()
                .selectInto(new Headers(), stored::isStored)
                .set(Http.CONTENT_TYPE, object.metadata().get(Http.CONTENT_TYPE, "application/octet-stream"))
                .set(Http.CONTENT_LENGTH, object.length())
                .set(Http.ETAG, Http.quoteEtag(object.etag()))
                .set(Http.LAST_MODIFIED, Http.date(object.changedAt().ceilSeconds()))
                .set(Backend.TIMESTAMP, object.changedAt().normal())
                .set(Backend.CHANGED_AT, object.changedAt().internal())
                .set(Backend.DATA_TIMESTAMP, object.file().timestamp().internal())
                .set(
                        Backend.DURABLE_TIMESTAMP,
                        state.durable() == null ? null : state.durable().internal());
        String dataType = object.dataMetadata().get(Http.CONTENT_TYPE);
        headers.set(
                Backend.DATA_CONTENT_TYPE, Objects.equals(dataType, headers.get(Http.CONTENT_TYPE)) ? null : dataType);
        if (policy.isErasureCoded()) {
            // Digits need no escaping, and a list's text is JSON already.
            var fragments = new StringJoiner(", ", "{", "}");
            state.fragments().forEach((version, indexes) -> fragments.add('"' + version.internal() + "\": " + indexes));
            headers.set(Backend.FRAGMENTS, fragments.toString());
        }
        return headers;
    }

    private static FileSelector selection(ObjectRequest request) {
        String header = request.headers().get(Backend.FRAGMENT_PREFERENCES);
        if (header == null || !request.policy().isErasureCoded()) {
            return FileSelector.DURABLE;
        }
        Supplier<HttpError> malformed = () -> new HttpError(400, "Invalid " + Backend.FRAGMENT_PREFERENCES);
        Map<Timestamp, Set<Integer>> preferences = new LinkedHashMap<>();
        for (JsonNode preference : Json.read(header).filter(JsonNode::isArray).orElseThrow(malformed)) {
            Set<Integer> excluded = new HashSet<>();
            preference.path("exclude").forEach(index -> excluded.add(index.asInt()));
            preferences.put(
                    Timestamp.tryParse(preference.path("timestamp").asText()).orElseThrow(malformed), excluded);
        }
        return FileSelector.preferring(preferences);
    }
}
