package org.needletail.object.server;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import org.needletail.cluster.wire.PutProtocol;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.DiskFile;
import org.needletail.diskfile.DiskFormat;
import org.needletail.diskfile.FileMetadata;
import org.needletail.diskfile.FileSelector;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.diskfile.ObjectFile;
import org.needletail.diskfile.PendingFile;
import org.needletail.diskfile.StoredObject;
import org.needletail.node.disk.DiskUnavailableException;
import org.needletail.node.disk.FreeSpace;
import org.needletail.node.server.Backend;
import org.needletail.object.listing.ListingUpdate;
import org.needletail.object.listing.ListingUpdater;
import org.needletail.object.listing.ReplacedVersion;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.mime.MalformedMimeException;
import org.needletail.transport.ranges.ConditionalHeaders;
import org.needletail.transport.stream.Body;
import org.slf4j.LoggerFactory;

/** PUT: admit, receive, check, publish; for an archive, wait for the commit; then tell the listing. */
final class ObjectPut {
    private final StoredHeaders stored;
    private final ListingUpdater listings;
    private final ObjectLocks locks;
    private final FreeSpace space;
    private final DiskFormat format;
    private final boolean mayBeProtected;

    ObjectPut(
            StoredHeaders stored,
            ListingUpdater listings,
            ObjectLocks locks,
            FreeSpace space,
            DiskFormat format,
            boolean mayBeProtected) {
        this.stored = stored;
        this.listings = listings;
        this.locks = locks;
        this.space = space;
        this.format = format;
        this.mayBeProtected = mayBeProtected;
    }

    Response handle(ObjectRequest request) throws IOException {
        Timestamp timestamp = Backend.requireTimestamp(request.http());
        long deleteAt = request.deleteAt();
        OptionalLong declared = declaredLength(request.http());
        Headers metadata = stored.select(request.headers())
                .set(Backend.TIMESTAMP, timestamp.internal())
                .set(
                        Http.CONTENT_TYPE,
                        Optional.ofNullable(request.headers().get(Http.CONTENT_TYPE))
                                .orElseThrow(() -> new HttpError(400, "No content type")));
        List<Reservation> others = request.reservations().of(request.folder());
        ReplacedVersion old =
                request.folder().disk().callBriefly(() -> admit(request, others, timestamp, declared.orElse(0)));

        // A conditional upload reserves only after its body.
        Reservation claim = request.headers().has(Backend.BASE) ? null : request.reservation();
        Headers footer;
        try (IncomingPut incoming = IncomingPut.begin(request.http());
                PendingFile file = request.folder().newFile()) {
            var check = new UploadCheck(
                    request.policy().isErasureCoded(), request.headers().isTrue(Backend.CHECKSUMMED));
            Body data = incoming.data();
            for (ByteBuf piece = data.read(); piece != null; piece = data.read()) {
                if (claim != null) {
                    claim.renew();
                }
                check.update(piece);
                file.append(piece);
            }
            if (declared.orElse(file.length()) != file.length()) {
                throw new HttpError(
                        499,
                        "The body has " + file.length() + " bytes, not the declared " + declared.getAsLong() + ".");
            }
            footer = incoming.footer();
            if (footer.has(Backend.RESERVATION)) {
                claim = request.reservations().require(request.folder(), footer.get(Backend.RESERVATION, ""));
            } else if (claim != null) {
                claim.confirm();
            }
            metadata.setAll(footer.select(MetadataKeys::isMetadata)).set(Http.CONTENT_LENGTH, file.length());
            check.seal(footer.get(Http.ETAG, request.headers().get(Http.ETAG, "")), metadata);
            String name = fileName(request, timestamp, metadata);
            var whole = new FileMetadata(request.name().path(), metadata);
            try (var _ = locks.toReplace(request.folder())) {
                if (request.headers().isTrue(Backend.REPLICATION)) {
                    file.publish(name, whole);
                } else {
                    file.publishUnlessTaken(name, whole, () -> recheckProtection(request, timestamp, metadata));
                }
            }
            if (!incoming.awaitCommit()) {
                withdraw(request, name);
                return Response.of(204);
            }
        } catch (PendingFile.NameTakenException e) {
            throw new HttpError(409, String.valueOf(e.getMessage()));
        } catch (MalformedMimeException e) {
            throw new HttpError(400, String.valueOf(e.getMessage()));
        }
        if (request.policy().isErasureCoded() && !request.headers().isTrue(Backend.NO_COMMIT)) {
            try (var _ = locks.toReplace(request.folder())) {
                request.folder().commit(timestamp);
            }
        }

        if (claim != null) {
            claim.confirm();
        }
        if (!request.headers().isTrue(Backend.NO_COMMIT)) {
            request.reservations().stored(request.folder(), timestamp);
        }
        listings.replace(request.partition(), request.http(), request.name(), old, deleteAt);
        String listedOn = listings.update(
                request.partition(),
                request.http(),
                ListingUpdate.put(
                        request.name(),
                        request.policy(),
                        metadata,
                        request.headers().copy().setAll(footer),
                        request.guard()));
        return Response.of(201)
                .header(Backend.LISTED_ON, listedOn)
                .header(Http.ETAG, Http.quoteEtag(metadata.get(Http.ETAG, "")));
    }

    /** Another node has refused the write, which is then to have changed nothing. */
    private static void withdraw(ObjectRequest request, String name) throws IOException {
        var _ = request.folder()
                .disk()
                .call(() -> request.folder()
                        .remove(state -> state.transientFiles().stream()
                                .filter(file -> file.name().equals(name))
                                .toList()));
    }

    private static OptionalLong declaredLength(Request request) {
        if (!request.isChunked() && request.contentLength().isEmpty()) {
            throw new HttpError(411);
        }
        return request.isChunked() ? request.headers().number(PutProtocol.STORED_LENGTH) : request.contentLength();
    }

    /** Refuses what can be refused before the body comes. */
    private ReplacedVersion admit(ObjectRequest request, List<Reservation> others, Timestamp timestamp, long length)
            throws IOException {
        OptionalLong index = request.headers().number(Backend.SSYNC_FRAGMENT_INDEX);
        boolean oneFragment = index.isPresent() && request.policy().isErasureCoded();
        try (DiskFile.Lookup found = request.open(
                oneFragment ? FileSelector.durableFragment((int) index.getAsLong()) : FileSelector.DURABLE)) {
            if (request.isOrdered()) {
                ObjectReserve.requirePast(found.state(), timestamp.ticks());
                if (request.headers().has(Backend.BASE)) {
                    Reservations.requirePastOthers(others, timestamp.ticks());
                }
            }
            StoredObject live = request.unexpired(found, timestamp);
            if (live != null
                    && !live.file().timestamp().equals(timestamp)
                    && ConditionalHeaders.matches(request.headers().get(Http.IF_NONE_MATCH, ""), live.etag())) {
                throw new HttpError(412);
            }
            StoredObject old = found.object();
            Timestamp here = found.version();
            if (!timestamp.isAfter(here)) {
                throw ObjectRequest.conflict(here);
            }
            request.refuseIfProtected(old, timestamp);
            requireRoom(request, length);
            return ReplacedVersion.of(old);
        } catch (FileSystemException e) {
            throw new DiskUnavailableException(
                    "cannot read device " + request.folder().disk().name() + ": " + e, e);
        }
    }

    /** While the body was on its way, what it replaces may have become protected, or it may have been replaced itself. */
    private void recheckProtection(ObjectRequest request, Timestamp timestamp, Headers metadata) throws IOException {
        if (!mayBeProtected || request.policy().isLayout()) {
            return;
        }
        try (DiskFile.Lookup found = request.open(FileSelector.DURABLE)) {
            Timestamp here = found.version();
            if (timestamp.isAfter(here)) {
                request.refuseIfProtected(found.object(), timestamp);
            } else if (here.ticks() > timestamp.ticks() && request.guard().protects(metadata, here)) {
                throw ObjectRequest.conflict(here);
            }
        }
    }

    /** A device that is full can still vouch for what it holds, so that the write may go to a handoff. */
    private void requireRoom(ObjectRequest request, long length) throws IOException {
        try {
            space.require(
                    request.folder().disk(),
                    length + format.headroom(request.folder().disk()));
        } catch (DiskUnavailableException full) {
            LoggerFactory.getLogger(ObjectPut.class).error("{}: {}", request.http(), full.getMessage());
            throw new HttpError(
                    Response.text(507, String.valueOf(full.getMessage())).header(Backend.UNPROTECTED, "yes"));
        }
    }

    private static String fileName(ObjectRequest request, Timestamp timestamp, Headers metadata) {
        if (!request.policy().isErasureCoded()) {
            return ObjectFile.replicaName(timestamp);
        }
        long index = metadata.number(MetadataKeys.EC_FRAGMENT_INDEX)
                .orElse(request.headers().number(Backend.SSYNC_FRAGMENT_INDEX).orElse(-1));
        if (index < 0 || index > ObjectFile.MAX_INDEX) {
            throw new HttpError(400, "An archive needs a valid " + MetadataKeys.EC_FRAGMENT_INDEX);
        }
        metadata.set(MetadataKeys.EC_FRAGMENT_INDEX, index);
        return ObjectFile.archiveName(timestamp, (int) index);
    }
}
