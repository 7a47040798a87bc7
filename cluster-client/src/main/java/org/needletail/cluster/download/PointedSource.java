package org.needletail.cluster.download;

import java.io.IOException;
import org.needletail.cluster.Pointer;
import org.needletail.common.conf.Policy;
import org.needletail.transport.Body;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.Statuses;
import org.needletail.transport.ranges.ByteRange;
import org.needletail.transport.ranges.RangeSource;

/** The bytes of an object whose home holds a pointer. */
record PointedSource(ObjectReader reader, Policy layout, Pointer pointer) implements RangeSource {
    @Override
    public Body open(ByteRange range) throws IOException {
        boolean whole = range.length() == pointer.length();
        Request get = Request.of("GET", pointer.body().path());
        get.headers().set(Http.RANGE, whole ? null : range.rangeHeader());
        Response body = reader.read(layout, pointer.body(), get);
        if (body.status() != (whole ? 200 : 206)
                || !pointer.etag().equals(body.headers().get(Http.ETAG))) {
            body.close();
            throw new IOException("the object's body in " + layout.name() + " cannot be read: "
                    + (body.isSuccess() ? "it has another ETag" : Statuses.line(body.status())));
        }
        return body.body();
    }

    @Override
    public void close() {
        // Each range's reader closes its own.
    }
}
