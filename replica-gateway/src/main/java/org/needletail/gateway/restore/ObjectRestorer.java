package org.needletail.gateway.restore;

import java.io.IOException;
import java.time.InstantSource;
import org.needletail.cluster.Backend;
import org.needletail.cluster.ObjectHeaders;
import org.needletail.common.ManifestSize;
import org.needletail.common.Timestamp;
import org.needletail.gateway.client.Remote;
import org.needletail.gateway.messages.Manifest;
import org.needletail.gateway.messages.StoredObject;
import org.needletail.gateway.site.CopiedHeaders;
import org.needletail.gateway.site.Site;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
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
        progress.count(write(object));
    }

    private Progress.Outcome write(StoredObject object) throws IOException {
        Timestamp changedAt = Timestamp.parse(object.getChangedAt());
        Timestamp dataAt = Timestamp.parse(object.getDataAt());
        Response present = site.head(Site.pathOf(object), new Headers());
        Timestamp presentAt = present.headers().timestamp(Backend.CHANGED_AT).orElse(Timestamp.ZERO);
        Timestamp presentDataAt =
                present.headers().timestamp(Backend.DATA_TIMESTAMP).orElse(presentAt);
        // An earlier restore has dated them by the change that was then the last.
        boolean hasTheBytes = present.isSuccess()
                && Http.unquoteEtag(present.headers().get(Http.ETAG, "")).equals(object.getEtag())
                && presentDataAt.ticks() >= dataAt.ticks()
                && presentDataAt.ticks() <= changedAt.ticks();
        if (hasTheBytes && presentAt.ticks() == changedAt.ticks()) {
            return Progress.Outcome.PRESENT;
        }
        if (hasTheBytes ? presentAt.isAfter(changedAt) : presentDataAt.ticks() > dataAt.ticks()) {
            return Progress.Outcome.NEWER;
        }
        Manifest manifest =
                Manifest.parseFrom(gateway.open(gateway.key().manifest(object)).bytes());
        Headers headers = CopiedHeaders.unpack(manifest.getHeadersList()).set(Backend.TIMESTAMP, changedAt.internal());
        if (headers.number(ObjectHeaders.DELETE_AT).orElse(Long.MAX_VALUE)
                <= clock.instant().getEpochSecond()) {
            return Progress.Outcome.EXPIRED;
        }

        try (Response answer = hasTheBytes
                ? site.call(Request.of("POST", Site.pathOf(object)).withHeaders(headers))
                : put(object, headers)) {
            if (answer.status() == (hasTheBytes ? 202 : 201)) {
                return Progress.Outcome.RESTORED;
            }
            if (answer.status() == 202 || answer.status() == 409) {
                return Progress.Outcome.NEWER;
            }
            throw Site.refusal("its write", answer);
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
