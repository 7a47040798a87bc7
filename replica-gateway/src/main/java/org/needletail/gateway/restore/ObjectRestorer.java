package org.needletail.gateway.restore;

import java.io.IOException;
import java.io.OutputStream;
import java.time.InstantSource;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Backend;
import org.needletail.cluster.ObjectHeaders;
import org.needletail.common.ManifestSize;
import org.needletail.common.Timestamp;
import org.needletail.gateway.client.Remote;
import org.needletail.gateway.messages.StoredObject;
import org.needletail.gateway.site.CopiedHeaders;
import org.needletail.gateway.site.Site;
import org.needletail.gateway.web.BodyInput;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Writes one object under its own timestamp, so that the nodes themselves refuse it if they have anything newer. */
final class ObjectRestorer {
    private static final String LARGE_OBJECT_SIZE = ObjectHeaders.SYSTEM_PREFIX + "Slo-Size";

    private final Remote gateway;
    private final Site site;
    private final InstantSource clock;
    private final Progress progress;

    ObjectRestorer(Remote gateway, Site site, InstantSource clock, Progress progress) {
        this.gateway = gateway;
        this.site = site;
        this.clock = clock;
        this.progress = progress;
    }

    void restore(StoredObject object) throws IOException {
        Progress.Outcome outcome = write(object, false);
        if (outcome == null) {
            // Some node has this version or a later one, which does not yet mean that it can be read.
            outcome = write(object, true);
        }
        if (outcome == null) {
            throw new IOException(
                    "some nodes refuse its write, though the cluster shows nothing newer; run the restore again");
        }
        progress.count(outcome);
    }

    /** Null if a node has refused the write as too old. */
    private Progress.@Nullable Outcome write(StoredObject object, boolean again) throws IOException {
        Timestamp changedAt = Timestamp.parse(object.getChangedAt());
        Timestamp dataAt = Timestamp.parse(object.getDataAt());
        Response present = site.head(Site.pathOf(object), new Headers().set(Backend.NEWEST, again ? "true" : null));
        Timestamp presentAt = present.headers().timestamp(Backend.CHANGED_AT).orElse(Timestamp.ZERO);
        Timestamp presentDataAt =
                present.headers().timestamp(Backend.DATA_TIMESTAMP).orElse(presentAt);
        // An earlier restore has dated them by the change that was then the last.
        boolean hasTheVersion = present.isSuccess()
                && Http.unquoteEtag(present.headers().get(Http.ETAG, "")).equals(object.getEtag())
                && presentDataAt.ticks() >= dataAt.ticks()
                && presentDataAt.ticks() <= changedAt.ticks();
        if (!hasTheVersion
                && (presentDataAt.ticks() > dataAt.ticks() || (again && presentDataAt.ticks() == dataAt.ticks()))) {
            if (present.isSuccess() && !isReadable(object)) {
                throw new IOException(
                        "the cluster has a newer version than the copy, and cannot read it; upload it again");
            }
            return Progress.Outcome.NEWER;
        }
        boolean isWhole = hasTheVersion && site.lists(object.getContainer(), object.getName()) && isReadable(object);
        boolean hasTheMetadata = hasTheVersion && presentAt.ticks() >= changedAt.ticks();
        if (isWhole && hasTheMetadata) {
            return presentAt.ticks() > changedAt.ticks()
                    ? Progress.Outcome.NEWER
                    : again ? Progress.Outcome.RESTORED : Progress.Outcome.PRESENT;
        }
        Headers headers = hasTheMetadata
                ? CopiedHeaders.ofObject(present.headers())
                        .set(
                                Backend.TIMESTAMP,
                                rewriteStamp(presentAt, presentDataAt).internal())
                : CopiedHeaders.read(gateway, object).set(Backend.TIMESTAMP, changedAt.internal());
        if (headers.number(ObjectHeaders.DELETE_AT).orElse(Long.MAX_VALUE)
                <= clock.instant().getEpochSecond()) {
            return Progress.Outcome.EXPIRED;
        }
        // To put the same bytes back is a repair, which the object's protection must not stop.
        try (Response answer = isWhole
                ? site.call(Request.of("POST", Site.pathOf(object)).withHeaders(headers))
                : put(object, headers.set(Backend.REPLICATION, hasTheVersion ? "true" : null))) {
            if (answer.status() == (isWhole ? 202 : 201)) {
                return Progress.Outcome.RESTORED;
            }
            if (answer.status() == 202 || answer.status() == 409) {
                return null;
            }
            throw Site.refusal("its write", answer);
        }
    }

    /** Past what is left of the version, so that every node takes it, and before any client's later write. */
    private static Timestamp rewriteStamp(Timestamp changedAt, Timestamp dataAt) {
        return new Timestamp(changedAt.ticks(), changedAt.ticks() == dataAt.ticks() ? dataAt.offset() + 1 : 0);
    }

    /** One fragment is enough to answer a HEAD, and a range checks only its own bytes. */
    private boolean isReadable(StoredObject object) {
        try (Response got = site.call(Request.of("GET", Site.pathOf(object)));
                var bytes = new BodyInput(got.body())) {
            long length = got.headers().number(Http.CONTENT_LENGTH).orElse(-1);
            return got.status() == 200 && bytes.transferTo(OutputStream.nullOutputStream()) == length;
        } catch (IOException | HttpError unreadable) {
            return false;
        }
    }

    /** With its ETag, which the cluster holds the bytes to. */
    private Response put(StoredObject object, Headers headers) throws IOException {
        headers.set(Http.ETAG, object.getEtag()).set(Http.CONTENT_LENGTH, object.getSize());
        if (headers.isTrue(ObjectHeaders.STATIC_LARGE_OBJECT) && headers.has(LARGE_OBJECT_SIZE)) {
            // So the listing learns the whole's size. No read shows this part of the type.
            headers.set(
                    Http.CONTENT_TYPE,
                    ManifestSize.add(headers.get(Http.CONTENT_TYPE, ""), headers.get(LARGE_OBJECT_SIZE, "")));
        }
        try (var blocks = new BlockStream(gateway, object, progress)) {
            Response answer = site.call(
                    Request.of("PUT", Site.pathOf(object)).withHeaders(headers).withBody(blocks));
            IOException failure = blocks.failure();
            if (failure != null) {
                answer.close();
                throw failure;
            }
            return answer;
        }
    }
}
