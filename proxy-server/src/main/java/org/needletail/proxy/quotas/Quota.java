package org.needletail.proxy.quotas;

import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.Facts;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;

/**
 * One limit, kept as metadata beside the total that it bounds.
 *
 * @param unit what it counts, for messages
 */
record Quota(String unit, String limitHeader, String totalHeader) {
    /** Answers 400 if the request sets the limit to something other than a number. */
    void checkSetting(Request request) {
        if (!request.headers().get(limitHeader, "").chars().allMatch(c -> c >= '0' && c <= '9')) {
            throw HttpError.html(400, "Invalid " + unit + " quota.");
        }
    }

    /** Answers 413 if so much more does not fit; but only to those who may write, since it tells how full the place is. */
    void checkRoom(Facts holder, long more, Request request, ApiPath path) {
        long limit = holder.headers().number(limitHeader).orElse(-1);
        if (limit >= 0 && more > limit - holder.headers().number(totalHeader).orElse(0)) {
            Authorizer.check(request, path);
            throw HttpError.html(413, "Upload exceeds quota.");
        }
    }
}
