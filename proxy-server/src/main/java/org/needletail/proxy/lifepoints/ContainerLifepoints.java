package org.needletail.proxy.lifepoints;

import java.io.IOException;
import java.time.Instant;
import java.util.List;
import org.needletail.cluster.layer.InfoLookup;
import org.needletail.common.conf.LayoutLimits;
import org.needletail.lifepoints.Retention;
import org.needletail.lifepoints.timeline.Dates;
import org.needletail.lifepoints.timeline.Timeline;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** A container's own lifepoints, of which only {@code deletable} counts, and the default that it gives its new objects. */
record ContainerLifepoints(FilterContext context, LayoutLimits limits, Holds holds) {
    private static final String DEFAULT = ContainerDefault.HEADER;

    Response handle(Request request, ApiPath path) throws IOException {
        Instant now = context.environment().clock().instant();
        if (request.is("PUT") || request.is("POST")) {
            return configure(request, path, now);
        }
        Response response = context.next().handle(request);
        Headers headers = response.headers();
        return response.header(Retention.HEADER, headers.get(Retention.OF_A_CONTAINER))
                .header(DEFAULT, headers.get(ContainerDefault.STORED));
    }

    private Response configure(Request request, ApiPath path, Instant now) throws IOException {
        Headers headers = request.headers();
        var warnings = new Warnings(List.of());
        String defaults =
                !headers.has(DEFAULT) && headers.has("X-Remove" + DEFAULT.substring(1)) ? "" : headers.get(DEFAULT);
        if (defaults != null) {
            Timeline given = readDefault(defaults, now);
            checkRight(request, path, given, ContainerDefault.STORED, now);
            headers.set(ContainerDefault.STORED, defaults);
            given.warnings(limits).forEach(warnings::add);
        }
        String sent = headers.get(Retention.HEADER);
        if (sent == null) {
            return warnings.attach(request, context.next().handle(request));
        }
        String own = SentLifepoints.read(Retention.HEADER, sent, now, context.constraints());
        Timeline timeline = Timeline.parse(own);
        checkRight(request, path, timeline, Retention.OF_A_CONTAINER, now);
        Instant until = timeline.deletableFrom(now);
        holds.refuseRelease(request, path, now, until);
        timeline.faults().forEach(warnings::add);
        if (timeline.periods().stream()
                .anyMatch(period ->
                        period.terms().delete() || period.terms().reps().isPresent())) {
            warnings.add("a container heeds only deletable: no lifepoint deletes it, and " + DEFAULT
                    + " gives its objects theirs");
        }
        headers.set(Retention.OF_A_CONTAINER, own);
        Response response = context.next().handle(request);
        if (response.isSuccess() && until.isAfter(now)) {
            holds.holdAccount(path, until);
        }
        return warnings.attach(request, response);
    }

    /** Nobody reads the warnings of the uploads that get a default, so it must be right. */
    private Timeline readDefault(String text, Instant now) {
        Timeline timeline = Timeline.parse(SentLifepoints.read(DEFAULT, text, now, context.constraints()));
        timeline.invalidity().ifPresent(cause -> {
            throw new HttpError(400, DEFAULT + " cannot be followed: " + cause);
        });
        if (timeline.at(now).delete()) {
            throw new HttpError(
                    400, DEFAULT + " would delete each object at once. Give it an age: [+30d] reps=3, [] delete");
        }
        return timeline;
    }

    /** Only an owner sets protection, or replaces a setting that gives it. */
    private void checkRight(Request request, ApiPath path, Timeline sent, String setting, Instant now) {
        if (SentLifepoints.areAnOwners(request, path)) {
            return;
        }
        context.infoCache().forget(path.key());
        InfoLookup container = context.infoCache().get(path.key());
        if (container.isUnknown()) {
            throw new HttpError(503);
        }
        Timeline present = Timeline.parse(Dates.resolveAges(container.metadata().get(setting, ""), now));
        if (sent.protectsAfter(now) || present.protectsAfter(now)) {
            throw new HttpError(403, "Only an owner of the account may set or change lifepoints with deletable=no.");
        }
    }
}
