package org.needletail.proxy.lifepoints;

import java.time.Instant;
import org.needletail.common.Text;
import org.needletail.common.conf.Constraints;
import org.needletail.lifepoints.timeline.Dates;
import org.needletail.lifepoints.timeline.Timeline;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.Subrequests;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;

/** Reads the lifepoints that a client wrote, for an object or a container. */
final class SentLifepoints {
    private SentLifepoints() {}

    /** With their ages turned into dates. Answers 400 if they ask for protection that they would not give. */
    static String read(String header, String text, Instant now, Constraints limits) {
        String resolved = Dates.resolveAges(text, now);
        if (Text.byteLength(resolved) > limits.maxHeaderSize()) {
            throw new HttpError(
                    400, header + " is longer than " + limits.maxHeaderSize() + " bytes once its ages are dates.");
        }
        Timeline.parse(resolved).falseProtection(now).ifPresent(cause -> {
            throw new HttpError(400, header + " asks for protection, but would not give it: " + cause);
        });
        return resolved;
    }

    /** Whether the sender owns the path's account, if it may POST there at all. Without an auth filter, everyone does. */
    static boolean areAnOwners(Request request, ApiPath path) {
        return Authorizer.check(Subrequests.of(request, "POST", path), path).isOwner()
                || request.attribute(Authorizer.class).isEmpty();
    }
}
