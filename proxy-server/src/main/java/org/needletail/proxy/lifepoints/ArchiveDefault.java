package org.needletail.proxy.lifepoints;

import java.io.IOException;
import java.time.Instant;
import java.util.List;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.lifepoints.Retention;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.ArchiveLifepoints;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.pipeline.Subrequests;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Applies an archive container's default to the copies that one client's request puts there. */
record ArchiveDefault(FilterContext context, Request client, Instant now) implements ArchiveLifepoints {
    @Override
    public Response store(Request put, ApiPath copy, Handler next) throws IOException {
        Headers headers = put.headers();
        String own = headers.get(Retention.HEADER);
        String given = ContainerDefault.of(context.infoCache(), put, copy, now).applyTo(own);
        if (given == null || given.equals(own)) {
            return Subrequests.call(next, put);
        }
        headers.set(OWN, own).set(GIVEN, given).set(Retention.HEADER, given);
        var lifepoints = new Retention(Timestamp.of(now), given);
        if (!lifepoints.timeline().protectsAfter(now)) {
            return Subrequests.call(next, put);
        }
        headers.set(MetadataKeys.DELETE_AT, SegmentProtection.expiryAfter(headers, lifepoints));
        var segments = new SegmentProtection(context, client, lifepoints, new Warnings(List.of()));
        Response response = Subrequests.call(next, segments.planUpload(put, copy));
        // A 403 is for the same copy from an earlier try, which may have stopped short of its segments.
        if (response.isSuccess() || response.status() == 403) {
            segments.extend();
        }
        return response;
    }
}
