package org.needletail.proxy.lifepoints;

import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.needletail.cluster.Retention;
import org.needletail.common.conf.LayoutLimits;
import org.needletail.common.lifepoint.Dates;
import org.needletail.common.lifepoint.Timeline;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.Facts;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** A container's own lifepoints, of which only {@code deletable} counts, and the default that it gives its new objects. */
record ContainerLifepoints(FilterContext context, LayoutLimits limits, Holds holds) {
    static final String DEFAULT = "X-Container-Default-Lifepoint";
    private static final String STORED_DEFAULT = "X-Container-Sysmeta-Default-Lifepoint";

    /** With its ages turned into dates. */
    Optional<String> defaultFor(Request request, ApiPath object, Instant now) {
        return Optional.of(settings(request, object).get(STORED_DEFAULT, ""))
                .filter(text -> !text.isEmpty())
                .map(text -> Dates.resolveAges(text, now));
    }

    Response handle(Request request, ApiPath path) throws IOException {
        Instant now = context.environment().clock().instant();
        if (request.is("PUT") || request.is("POST")) {
            return configure(request, path, now);
        }
        Response response = context.next().handle(request);
        Headers headers = response.headers();
        return response.header(Retention.HEADER, headers.get(Retention.OF_A_CONTAINER))
                .header(DEFAULT, headers.get(STORED_DEFAULT));
    }

    private Response configure(Request request, ApiPath path, Instant now) throws IOException {
        Headers headers = request.headers();
        var warnings = new Warnings(List.of());
        String defaults =
                !headers.has(DEFAULT) && headers.has("X-Remove" + DEFAULT.substring(1)) ? "" : headers.get(DEFAULT);
        if (defaults != null) {
            headers.set(STORED_DEFAULT, defaults);
            Timeline.parse(Dates.resolveAges(defaults, now)).warnings(limits).forEach(warnings::add);
        }
        String own = headers.get(Retention.HEADER);
        if (own == null) {
            return warnings.attach(request, context.next().handle(request));
        }
        Timeline timeline = Timeline.parse(own);
        Instant until = timeline.deletableFrom(now);
        holds.refuseRelease(request, path, now, until);
        timeline.faults().forEach(warnings::add);
        if (timeline.periods().stream()
                .anyMatch(period ->
                        period.terms().delete() || period.terms().reps().isPresent())) {
            warnings.add("a container heeds only deletable: no lifepoint deletes it, and " + DEFAULT
                    + " gives its objects theirs");
        }
        if (timeline.protectsAfter(until)) {
            warnings.add(
                    "protection that begins later does not keep the account from deletion: send it again once it has begun");
        }
        headers.set(Retention.OF_A_CONTAINER, own);
        Response response = context.next().handle(request);
        if (response.isSuccess() && until.isAfter(now)) {
            holds.holdAccount(path, until);
        }
        return warnings.attach(request, response);
    }

    private Headers settings(Request request, ApiPath path) {
        Facts facts = context.facts().container(path);
        if (facts.isUnknown()) {
            Authorizer.check(request, path);
            throw new HttpError(503);
        }
        return facts.exists() ? facts.headers() : new Headers();
    }
}
