package org.needletail.proxy.pipeline;

import java.io.IOException;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.lifepoints.Retention;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/**
 * Gives an archived copy its archive container's default lifepoints. Versioning stands behind the lifepoints filter, which
 * therefore attaches one of these to each request that may archive something.
 */
public interface ArchiveLifepoints {
    /** On a copy that the default has changed: the lifepoints that it came with, if any. */
    String OWN = MetadataKeys.SYSTEM_PREFIX + "Archive-Own-Lifepoint";

    /** On the same copy: the lifepoints that it got. */
    String GIVEN = MetadataKeys.SYSTEM_PREFIX + "Archive-Given-Lifepoint";

    /** Sends the copy's PUT to {@code next}. The answer is in memory. */
    Response store(Request put, ApiPath copy, Handler next) throws IOException;

    /** Takes the archive's default off a copy that leaves it, so that its {@code delete} does not reach a live object. */
    static void takeOff(Headers copy) {
        String own = copy.remove(OWN);
        String given = copy.remove(GIVEN);
        if (given != null && given.equals(copy.get(Retention.HEADER))) {
            copy.set(Retention.HEADER, own);
        }
    }
}
