package org.needletail.proxy.lifepoints;

import java.time.Instant;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.layer.InfoCache;
import org.needletail.cluster.layer.InfoLookup;
import org.needletail.lifepoints.timeline.Dates;
import org.needletail.lifepoints.timeline.Timeline;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;

/** The lifepoints that a container gives a new object, with their ages turned into dates. Their protection is a floor. */
record ContainerDefault(String text, Instant start) {
    static final String HEADER = "X-Container-Default-Lifepoint";
    static final String STORED = "X-Container-Sysmeta-Default-Lifepoint";

    /** For an object that is made at that time. Empty if its container has none, and 503 if that is not known. */
    static ContainerDefault of(InfoCache cache, Request request, ApiPath object, Instant start) {
        InfoLookup container = cache.get(object.key());
        if (container.isUnknown()) {
            Authorizer.check(request, object);
            throw new HttpError(503);
        }
        String stored = container.exists() ? container.metadata().get(STORED, "") : "";
        return new ContainerDefault(Dates.resolveAges(stored, start), start);
    }

    Timeline timeline() {
        return Timeline.parse(text);
    }

    /** What an object gets that brings these lifepoints, or none. */
    @Nullable
    String applyTo(@Nullable String own) {
        if (own == null) {
            return text.isEmpty() ? null : text;
        }
        Timeline timeline = Timeline.parse(own);
        return timeline.protectsAllOf(timeline(), start) ? own : timeline.withProtectionOf(timeline(), start);
    }
}
