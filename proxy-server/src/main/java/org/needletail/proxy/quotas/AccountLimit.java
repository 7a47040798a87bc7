package org.needletail.proxy.quotas;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Metadata;
import org.needletail.common.conf.Policy;
import org.needletail.transport.Headers;
import org.needletail.transport.Request;

/**
 * One of the limits that an account can have, with the names of its headers.
 *
 * @param header as clients set and see it
 * @param stored as system metadata
 * @param policy the one that it is for, or null for all together
 */
record AccountLimit(
        boolean ofBytes,
        String header,
        String stored,
        String total,
        @Nullable Policy policy) {
    /** Swift's older form, kept as plain metadata. It holds where {@code X-Account-Quota-Bytes} is not set. */
    static final String PLAIN = "X-Account-Meta-Quota-Bytes";

    /** How the headers of all limits begin, but for the plain one. */
    static final String PREFIX = "X-Account-Quota-";

    static List<AccountLimit> all(Iterable<Policy> policies) {
        List<AccountLimit> all = new ArrayList<>();
        for (boolean ofBytes : List.of(true, false)) {
            String quota = ofBytes ? "Quota-Bytes" : "Quota-Count";
            String total = ofBytes ? "Bytes-Used" : "Object-Count";
            all.add(new AccountLimit(
                    ofBytes, "X-Account-" + quota, "X-Account-Sysmeta-" + quota, "X-Account-" + total, null));
            for (Policy policy : policies) {
                all.add(new AccountLimit(
                        ofBytes,
                        "X-Account-" + quota + "-Policy-" + policy.name(),
                        "X-Account-Sysmeta-" + quota + "-Policy-" + policy.index(),
                        "X-Account-Storage-Policy-" + policy.name() + "-" + total,
                        policy));
            }
        }
        return all;
    }

    Optional<Quota> in(Metadata account) {
        return Quota.in(account, stored, total)
                .or(() -> hasPlainForm() ? Quota.in(account, PLAIN, total) : Optional.empty());
    }

    private boolean hasPlainForm() {
        return ofBytes && policy == null;
    }

    boolean isSetBy(Request request) {
        return sets(request, header) || (hasPlainForm() && sets(request, PLAIN));
    }

    /** Turns the request's setting into what is stored. Either form ends the other, so that the later one holds. */
    void store(Request request) {
        Quota.checkSetting(request, header, ofBytes ? "bytes" : "count");
        Headers headers = request.headers();
        headers.set(stored, headers.has(removal(header)) ? "" : headers.get(header, ""));
        if (hasPlainForm()) {
            Quota.checkSetting(request, PLAIN, "bytes");
            if (!sets(request, PLAIN)) {
                headers.set(PLAIN, "");
            }
        }
    }

    private static boolean sets(Request request, String header) {
        return request.headers().has(header) || request.headers().has(removal(header));
    }

    private static String removal(String header) {
        return "X-Remove-" + header.substring("X-".length());
    }
}
