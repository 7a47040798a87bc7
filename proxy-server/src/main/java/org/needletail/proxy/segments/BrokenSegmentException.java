package org.needletail.proxy.segments;

import java.io.IOException;
import org.needletail.common.Urls;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.transport.Response;

/** A large object cannot be read as its manifest says. Once its first bytes are sent, this breaks the connection. */
public final class BrokenSegmentException extends IOException {
    private final transient Response refusal;

    private BrokenSegmentException(String cause, Response refusal) {
        super(cause);
        this.refusal = refusal;
    }

    public static BrokenSegmentException changed(ApiPath segment) {
        return new BrokenSegmentException(
                "segment " + Urls.quote(segment.path()) + " is not the one that was listed", Response.of(409));
    }

    public static BrokenSegmentException unreadable(ApiPath segment, int status) {
        return new BrokenSegmentException(
                "reading " + Urls.quote(segment.path()) + " gave " + status, Response.of(status >= 500 ? 503 : 409));
    }

    public static BrokenSegmentException symlink(ApiPath segment) {
        return beyondLimit(
                "Segment " + Urls.quote(segment.path()) + " is a symlink, whose size the listing does not give.");
    }

    /** Clients know Swift's stock page here, so the cause goes in a header. */
    public static BrokenSegmentException beyondLimit(String cause) {
        return new BrokenSegmentException(cause, Response.of(409).header("X-Needletail-Cause", cause));
    }

    /** The answer, if nothing has been sent yet. */
    public Response refusal() {
        return refusal;
    }
}
