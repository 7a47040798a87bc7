package org.needletail.proxy.quotas;

import java.util.Optional;
import org.needletail.common.Metadata;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;

/** A limit, and the total that it bounds, as the listing servers gave them. */
record Quota(long limit, long total) {
    /** Empty if no limit is set. */
    static Optional<Quota> in(Metadata holder, String limitHeader, String totalHeader) {
        long limit = holder.number(limitHeader).orElse(-1);
        return limit < 0
                ? Optional.empty()
                : Optional.of(new Quota(limit, holder.number(totalHeader).orElse(0)));
    }

    /** Answers 400 if the request sets a limit to something other than a number. */
    static void checkSetting(Request request, String header, String unit) {
        String limit = request.headers().get(header, "");
        if (!limit.chars().allMatch(c -> c >= '0' && c <= '9')) {
            throw HttpError.html(400, "Invalid " + unit + " quota.");
        }
    }
}
