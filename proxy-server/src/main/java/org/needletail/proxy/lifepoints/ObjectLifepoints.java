package org.needletail.proxy.lifepoints;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Layout;
import org.needletail.common.conf.LayoutLimits;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.lifepoints.Retention;
import org.needletail.lifepoints.timeline.Dates;
import org.needletail.lifepoints.timeline.Timeline;
import org.needletail.node.server.Backend;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.ExpiryHeaders;
import org.needletail.proxy.pipeline.Failures;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.pipeline.Protection;
import org.needletail.proxy.pipeline.SloHeaders;
import org.needletail.proxy.symlink.Link;
import org.needletail.proxy.versionedwrites.VersionedWrites;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** The lifepoints of a client's PUT or POST of an object: which it gets, and whether the sender may set them. */
record ObjectLifepoints(FilterContext context, LayoutLimits limits) {
    private static final String COPY_HINT =
            " A copy has its source's lifepoints unless it is sent with a Lifepoint header.";

    Response put(Request request, ApiPath path, Instant now) throws IOException {
        Headers headers = request.headers();
        boolean carried = headers.remove(Protection.CARRIED) != null;
        if (!request.query().get("version-id", "").isEmpty()) {
            if (headers.has(Retention.HEADER)) {
                throw new HttpError(400, "A version is restored with its own lifepoints; POST new ones afterwards.");
            }
            return context.next().handle(request);
        }
        ContainerDefault floor = ContainerDefault.of(context.infoCache(), request, path, now);
        String sent = headers.get(Retention.HEADER);
        if (sent == null && floor.text().isEmpty()) {
            return context.next().handle(request);
        }
        Authorizer.check(request, path);
        String own = sent == null || carried ? sent : read(sent, now);
        Timeline asked = Timeline.parse(own == null ? floor.text() : own);
        String hint = carried ? COPY_HINT : "";
        if (asked.at(now).delete()) {
            throw new HttpError(
                    400,
                    "The object would be deleted at once, since its delete lifepoint is in force already. "
                            + "Send all lifepoints in one header, as some clients send only the last of several."
                            + hint);
        }
        if (own != null) {
            checkRights(request, path, asked, floor.timeline(), now, hint);
            if (headers.has(Link.TARGET) && asked.protectsAfter(now)) {
                throw symlinkRefusal();
            }
            if (request.isChunked()) {
                refuseReplicas(asked, now);
            }
        }
        var lifepoints = new Retention(Timestamp.of(now), requireNonNull(floor.applyTo(own)));
        headers.set(Retention.HEADER, lifepoints.text());
        lifepoints.refuseExpiry(ExpiryHeaders.deleteAt(headers, lifepoints.time()));
        var warnings = new Warnings(asked.warnings(limits));
        if (!lifepoints.timeline().protectsAfter(now)) {
            return warnings.attach(request, context.next().handle(request));
        }
        refuseDynamic(headers);
        var segments = new SegmentProtection(context, request, lifepoints, warnings);
        return finish(segments.planUpload(request, path), segments, warnings);
    }

    Response post(Request request, ApiPath path, Instant now) throws IOException {
        String sent = request.headers().get(Retention.HEADER);
        if (sent == null) {
            return context.next().handle(request);
        }
        Authorizer.check(request, path);
        var lifepoints = new Retention(Timestamp.of(now), read(sent, now));
        request.headers().set(Retention.HEADER, lifepoints.text());
        Timeline asked = lifepoints.timeline();
        Headers object = new StoredHeads(context.next(), request).current(path).orElseGet(Headers::new);
        Timeline present = Timeline.parse(object.get(Retention.HEADER, ""));
        checkRights(request, path, asked, present, now, "");
        if (!asked.protectsAllOf(present, now)) {
            checkWithdrawal(request, path, asked, object, now);
        }
        var warnings = new Warnings(asked.warnings(limits));
        if (!asked.protectsAfter(now)) {
            return warnings.attach(request, context.next().handle(request));
        }
        if (Link.storedIn(object).isPresent() && !present.protectsAllOf(asked, now)) {
            throw symlinkRefusal();
        }
        var segments = new SegmentProtection(context, request, lifepoints, warnings);
        if (SloHeaders.isManifest(object)) {
            segments.planStored(path);
        } else {
            // A POST without its header would turn a dynamic manifest into an empty object, and protect that.
            refuseDynamic(object);
            refuseDynamic(request.headers());
        }
        return finish(request, segments, warnings);
    }

    private String read(String sent, Instant now) {
        return SentLifepoints.read(Retention.HEADER, sent, now, context.constraints());
    }

    /** {@code granted} is the protection that the object has, or would get, whoever sent the request. */
    private void checkRights(
            Request request, ApiPath path, Timeline asked, Timeline granted, Instant now, String hint) {
        if (!granted.protectsAllOf(asked, now) && !SentLifepoints.areAnOwners(request, path)) {
            throw new HttpError(403, "Only an owner of the account may protect an object with deletable=no." + hint);
        }
        if (asked.deletes()) {
            VersionedWrites.authorizeErasure(context.infoCache(), request, path);
        }
    }

    /** The nodes guard protection that is in force. What begins later, an owner may withdraw down to the floor. */
    private void checkWithdrawal(Request request, ApiPath path, Timeline asked, Headers object, Instant now) {
        Instant made = object.timestamp(Backend.DATA_TIMESTAMP)
                .map(Timestamp::toInstant)
                .orElse(now);
        Timeline floor =
                ContainerDefault.of(context.infoCache(), request, path, made).timeline();
        if (!asked.protectsAllOf(floor, now) || !SentLifepoints.areAnOwners(request, path)) {
            throw Failures.toError(Retention.refusal());
        }
    }

    private Response finish(Request request, SegmentProtection segments, Warnings warnings) throws IOException {
        Response response = context.next().handle(request);
        if (response.isSuccess()) {
            segments.extend();
        }
        return warnings.attach(request, response);
    }

    private static void refuseDynamic(Headers object) {
        if (object.has(MetadataKeys.DYNAMIC_LARGE_OBJECT) && !SloHeaders.isManifest(object)) {
            throw SegmentProtection.dynamicRefusal();
        }
    }

    private static HttpError symlinkRefusal() {
        return new HttpError(400, "deletable=no on a symlink would not protect its target. Protect the target.");
    }

    private void refuseReplicas(Timeline timeline, Instant now) {
        if (timeline.at(now).layout(limits).orElse(null) instanceof Layout.Replicas replicas) {
            throw new HttpError(
                    400,
                    "A chunked upload cannot be replicated. Send its Content-Length, or two lifepoints that convert it"
                            + " after a day:\n"
                            + "Lifepoint:"
                            + " [" + Dates.format(now.plus(Duration.ofDays(1)))
                            + "] reps=5:2\nLifepoint: [] reps=" + replicas + "\n");
        }
    }
}
