package org.needletail.cluster.download;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.Collections;
import java.util.Comparator;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.ArchiveLayout;
import org.needletail.cluster.Backend;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.ObjectHeaders;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Pointer;
import org.needletail.cluster.Redundancy;
import org.needletail.cluster.RepairHints;
import org.needletail.cluster.Retention;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;
import org.needletail.ring.Device;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.ranges.ByteRange;
import org.needletail.transport.ranges.Preconditions;
import org.needletail.transport.ranges.RangeHeader;
import org.needletail.transport.ranges.RangeResponder;
import org.needletail.transport.ranges.RangeSource;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Answers GET and HEAD for objects, with ranges and conditions, the same way for every policy. */
public final class ObjectReader {
    private static final Logger LOG = LoggerFactory.getLogger(ObjectReader.class);
    private static final int MAX_ATTEMPTS = 3;
    private static final long BEYOND_ANY_OBJECT = 1L << 50;
    private static final Set<String> OF_ONE_ANSWER = Set.of(
            Http.CONNECTION,
            Http.DATE,
            Http.TRANSFER_ENCODING,
            Http.CONTENT_RANGE,
            Backend.VERIFIED,
            Backend.READER_CHECKS,
            Backend.FRAGMENTS,
            ObjectHeaders.BLOCK_CHECKSUMS);

    private final Cluster cluster;
    private final NodeClient nodes;
    private final RepairHints hints;

    public ObjectReader(Cluster cluster, NodeClient nodes) {
        this.cluster = cluster;
        this.nodes = nodes;
        this.hints = new RepairHints(nodes, cluster.conf().hasher());
    }

    /** The caller closes the response, which frees the nodes' streams. */
    public Response read(Policy policy, ObjectName name, Request request) throws IOException {
        Placement placement = cluster.placeObject(policy, name);
        Headers shared = request.headers()
                .select(header -> header.equals(Backend.REPLICATION)
                        || header.equals(Backend.CERTAIN)
                        || header.equals(Backend.OPEN_EXPIRED)
                        || header.equals(Backend.TIMESTAMP))
                .set(Backend.POLICY_INDEX, policy.index());
        var subject = new Search.Subject(nodes, placement, Redundancy.of(cluster, policy, placement), shared, -1);
        ArchiveLayout layout = policy.isErasureCoded() ? ArchiveLayout.of(cluster, policy) : null;
        for (int attempt = 1; ; attempt++) {
            try {
                return attempt(subject, layout, request, device -> hints.suspect(policy, placement, device));
            } catch (Overtaken e) {
                // An overwrite can remove a version between finding and fetching it. Nothing has been sent yet.
                if (attempt == MAX_ATTEMPTS) {
                    return unavailable(request, String.valueOf(e.getMessage()));
                }
            } catch (InterruptedIOException e) {
                throw e;
            } catch (IOException e) {
                return unavailable(request, String.valueOf(e.getMessage()));
            }
        }
    }

    private Response attempt(
            Search.Subject subject, @Nullable ArchiveLayout layout, Request request, Consumer<Device> suspect)
            throws IOException {
        Optional<RangeHeader.Spec> first = RangeHeader.parse(request.headers().get(Http.RANGE))
                .map(range -> range.specs().getFirst());
        // Where a suffix starts depends on the length, so its bytes are fetched in a second step.
        boolean withBodies =
                request.is("GET") && first.map(spec -> spec.first() >= 0).orElse(true);
        String guess = withBodies ? first.map(spec -> storedRange(spec, layout)).orElse(null) : null;
        try (var search = new Search(subject, ReadTally.Goal.newest(withBodies), guess, Set.of())) {
            ReadTally tally = search.run(request.headers().isTrue(Backend.NEWEST));
            tally.laggards().forEach(suspect);
            if (tally.witnessesShort() > 0 && request.headers().isTrue(Backend.CERTAIN)) {
                return unavailable(request, "too few primaries answered to be sure of the object's last change");
            }
            Version version = tally.version();
            if (version == null && tally.knowsOfLiveData()) {
                throw new Overtaken("the object keeps changing");
            }
            if (version == null) {
                return tally.provesAbsence()
                        ? absent(request, tally.goneAt())
                        : unavailable(request, "too few storage nodes answered to tell whether the object exists");
            }
            Headers stored = Collections.max(tally.copies(), Comparator.comparing(Answer.Found::changedAt))
                    .headers();
            Retention.winnerIn(tally.copies().stream().map(Answer.Found::headers), version.timestamp())
                    .ifPresent(winner -> winner.storeIn(stored));
            if (ObjectHeaders.isEncrypted(stored) && !request.headers().isTrue(Backend.REPLICATION)) {
                return Response.text(
                        501, "This object is encrypted, which Needletail cannot undo; read it through a Swift proxy.");
            }
            Optional<Pointer> pointer = Pointer.in(stored);
            if (pointer.isPresent()) {
                return respond(
                        request,
                        stored,
                        pointer.get().etag(),
                        pointer.get().length(),
                        new PointedSource(this, pointer.get().layout(cluster), pointer.get()));
            }
            Optional<String> conflict =
                    layout == null || request.is("HEAD") ? Optional.empty() : layout.conflictWith(stored);
            if (conflict.isPresent()) {
                return unavailable(request, conflict.get());
            }
            if (!tally.canServe()) {
                throw new Overtaken("too few storage nodes can give the object's newest version");
            }
            var sources = new Sources(subject, version, suspect);
            long length = lengthOf(stored, layout);
            if (withBodies && !tally.isEmpty()) {
                sources.adopt(search);
            }
            return respond(
                    request, stored, version.etag(), length, new VersionSource(sources, layout, version, length));
        }
    }

    private static Response respond(Request request, Headers stored, String etag, long length, RangeSource source)
            throws IOException {
        Headers headers = stored.select(
                        name -> !OF_ONE_ANSWER.contains(name) && !name.startsWith(ObjectHeaders.EC_PREFIX))
                .set(Http.ETAG, etag)
                .set(Http.CONTENT_LENGTH, length)
                .set(Http.ACCEPT_RANGES, "bytes");
        Request asked = Backend.ignoresRange(request.headers(), stored)
                ? request.withHeaders(request.headers().copy().set(Http.RANGE, null))
                : request;
        try {
            return RangeResponder.respond(
                    asked, headers, Backend.conditionalEtag(request.headers(), stored, etag), source);
        } catch (IOException e) {
            throw new Overtaken(String.valueOf(e.getMessage()));
        }
    }

    private static long lengthOf(Headers stored, @Nullable ArchiveLayout layout) throws IOException {
        long length = layout == null
                ? CopyStream.storedLength(stored)
                : stored.number(ObjectHeaders.EC_CONTENT_LENGTH).orElse(-1);
        if (length < 0) {
            throw new IOException("the storage nodes do not give the object's length");
        }
        return length;
    }

    /** What to ask the nodes for before the object's length is known. */
    private static String storedRange(RangeHeader.Spec spec, @Nullable ArchiveLayout layout) {
        long last = spec.last() < 0 ? BEYOND_ANY_OBJECT : Math.min(spec.last(), BEYOND_ANY_OBJECT);
        var bytes = new ByteRange(Math.min(spec.first(), last), last + 1);
        return (layout == null ? bytes : layout.archiveRange(bytes, 2 * BEYOND_ANY_OBJECT)).rangeHeader();
    }

    private static Response absent(Request request, Timestamp deletedAt) {
        boolean required = Preconditions.matchesAnything(request.headers().get(Http.IF_MATCH, ""));
        return Response.of(required ? 412 : 404)
                .header(Backend.CHANGED_AT, deletedAt.equals(Timestamp.ZERO) ? null : deletedAt.internal());
    }

    private static Response unavailable(Request request, String cause) {
        LOG.error("{} failed: {}", request, cause);
        return Response.text(503, cause);
    }

    /** The version that was found could not be fetched. */
    private static final class Overtaken extends IOException {
        Overtaken(String message) {
            super(message);
        }
    }
}
