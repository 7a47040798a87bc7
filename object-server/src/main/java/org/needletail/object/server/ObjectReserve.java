package org.needletail.object.server;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.needletail.cluster.wire.Reserver;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.DiskFile;
import org.needletail.diskfile.FileSelector;
import org.needletail.diskfile.FolderState;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.diskfile.ObjectFile;
import org.needletail.diskfile.StoredObject;
import org.needletail.node.server.Backend;
import org.needletail.transport.HttpError;
import org.needletail.transport.Response;

/** RESERVE and RELEASE: the node's side of {@link Reserver}. */
record ObjectReserve(Reservations reservations, boolean mayBeProtected) {
    Response reserve(ObjectRequest request) throws IOException {
        Timestamp timestamp = Backend.requireTimestamp(request.http());
        var claim = new Reservation(
                idOf(request),
                request.headers().get(Backend.INTENT, "PUT"),
                request.headers().timestamp(Backend.BASE).map(Timestamp::ticks).orElse(Reservation.UNCONDITIONAL),
                timestamp.ticks());
        if (request.headers()
                .timestamp(Backend.NOT_BEFORE)
                .filter(due -> due.toInstant().isAfter(request.clock().instant()))
                .isPresent()) {
            throw new HttpError(403, "By its nodes' clocks it is not due yet; check that the hosts' clocks agree.");
        }
        DiskFile file = request.folder();
        if (claim.isPromise()) {
            // So that a claim which is bound to fail revokes no other.
            var _ = checkDisk(file, claim);
        }
        if (mayBeProtected && !claim.method.equals("PUT")) {
            refuseIfProtected(request, claim, timestamp);
        }
        reservations.add(file, claim);
        try {
            long latest = checkDisk(file, claim);
            if (claim.isUpdate()) {
                requireAsSeen(request, claim, latest);
                requireBehindUploads(reservations.of(file), claim, latest);
            }
            if (claim.isPromise()) {
                file.disk().run(() -> PromiseFiles.save(file, claim));
            }
        } catch (IOException | RuntimeException e) {
            reservations.release(file, claim.id);
            throw e;
        }
        claim.renew();
        return Response.of(204);
    }

    Response release(ObjectRequest request) throws IOException {
        reservations.release(request.folder(), idOf(request));
        return Response.of(204);
    }

    private static String idOf(ObjectRequest request) {
        String id = request.headers().get(Backend.RESERVATION, "");
        if (id.isEmpty()) {
            throw new HttpError(400, "A reservation needs an id.");
        }
        return id;
    }

    /** Before any node stores anything, so that one whose clock is fast cannot end a protection by itself. */
    private static void refuseIfProtected(ObjectRequest request, Reservation claim, Timestamp timestamp)
            throws IOException {
        try (DiskFile.Lookup found = request.open(FileSelector.DURABLE)) {
            StoredObject object = found.object();
            if (object == null || !timestamp.isAfter(object.changedAt())) {
                return;
            }
            if (!claim.isUpdate()) {
                request.refuseIfProtected(object, timestamp);
            } else if (request.isShortenedBy(object, timestamp)) {
                throw request.protectedSince(object);
            }
        }
    }

    /** Gives the ticks of the latest file. */
    private static long checkDisk(DiskFile file, Reservation claim) throws IOException {
        FolderState state = file.disk().call(file::state);
        if (state.version().ticks() > claim.base) {
            throw new HttpError(412);
        }
        requirePast(state, claim.ticks);
        return latestIn(state);
    }

    /**
     * The writer must look again if the object is not as it saw it. Even the same version may have been stored again
     * by a reader, under a later timestamp.
     */
    private void requireAsSeen(ObjectRequest request, Reservation update, long latest) throws IOException {
        DiskFile file = request.folder();
        Optional<Timestamp> lastSeen = request.headers().timestamp(Backend.LAST_SEEN);
        if (lastSeen.isPresent()
                && reservations.of(file).stream()
                        .anyMatch(other -> other.isUpdate() && other.isLive() && !other.id.equals(update.id))) {
            throw new HttpError(Reserver.BUSY);
        }
        FolderState state = file.disk().call(file::state);
        if (request.headers()
                        .timestamp(MetadataKeys.POSTED_TO)
                        .filter(seen -> seen.ticks() < state.version().ticks())
                        .isPresent()
                || lastSeen.filter(seen -> state.metas().stream()
                                .anyMatch(
                                        meta -> seen.ticks() < meta.timestamp().ticks()))
                        .isPresent()) {
            throw Reservations.stale(latest);
        }
    }

    /** A POST is about the version that is there, so an upload that is under way must replace its metadata too. */
    private static void requireBehindUploads(List<Reservation> others, Reservation update, long latest) {
        long floor = others.stream()
                .filter(other -> other.isPromise() || (other.isUpdate() && !other.id.equals(update.id)))
                .mapToLong(other -> other.ticks)
                .reduce(latest, Math::max);
        if (others.stream()
                .anyMatch(other -> other.isUpload() && floor + 1 < other.ticks && other.ticks < update.ticks)) {
            throw new HttpError(Reservations.stale(floor).response().header(Backend.STAY_LOW, "true"));
        }
    }

    private static long latestIn(FolderState state) {
        long latest = 0;
        for (ObjectFile file : state.liveFiles()) {
            latest = Math.max(latest, file.timestamp().ticks());
        }
        return latest;
    }

    /** Answers 409 unless the ticks are past those of every file. */
    static void requirePast(FolderState state, long ticks) {
        if (latestIn(state) >= ticks) {
            throw Reservations.stale(latestIn(state));
        }
    }
}
