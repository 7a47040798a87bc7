package org.needletail.proxy.acl;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.needletail.common.Text;
import org.needletail.common.Urls;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpError;

/**
 * A container's read or write list.
 *
 * @param referrers hosts, {@code .domains} or {@code *}, each perhaps after a minus
 */
public record ContainerAcl(List<String> groups, List<String> referrers) {
    public static final String READ = "X-Container-Read";
    public static final String WRITE = "X-Container-Write";

    private static final String REFERRER = ".r:";
    private static final Set<String> REFERRER_SPELLINGS = Set.of(".r", ".ref", ".referer", ".referrer");
    private static final Pattern HOST = Pattern.compile("(?:[a-z][a-z0-9+.-]*+:)?//(?:[^/?#]*@)?([^:/?#]++)");

    /** Reads a list as it is stored. */
    public static ContainerAcl parse(String stored) {
        List<String> groups = new ArrayList<>();
        List<String> referrers = new ArrayList<>();
        for (String item : Text.splitCommas(stored)) {
            if (item.startsWith(REFERRER)) {
                referrers.add(item.substring(REFERRER.length()));
            } else {
                groups.add(Urls.unquote(item));
            }
        }
        return new ContainerAcl(groups, referrers);
    }

    /** Rewrites the lists that a client sent into the form that is stored, or answers 400. */
    public static void normalize(Headers headers) {
        for (String header : List.of(READ, WRITE)) {
            if (headers.has(header)) {
                headers.set(
                        header,
                        Text.splitCommas(headers.get(header, "")).stream()
                                .map(item -> normalize(header, item))
                                .collect(Collectors.joining(",")));
            }
        }
    }

    private static String normalize(String header, String item) {
        int colon = item.indexOf(':');
        if (colon < 0 || !item.startsWith(".")) {
            return item;
        }
        String designator = item.substring(0, colon).strip();
        if (!REFERRER_SPELLINGS.contains(designator)) {
            throw HttpError.html(400, "Unknown designator '" + designator + "' in ACL: '" + item + "'");
        }
        if (header.equals(WRITE)) {
            throw HttpError.html(400, "Referrers not allowed in write ACL: '" + item + "'");
        }
        String rule = item.substring(colon + 1).strip();
        String sign = rule.startsWith("-") ? "-" : "";
        String host = rule.substring(sign.length()).strip();
        host = host.length() > 1 && host.startsWith("*") ? host.substring(1).strip() : host;
        if (host.isEmpty() || host.equals(".")) {
            throw HttpError.html(400, "No host/domain value after referrer designation in ACL: '" + item + "'");
        }
        return REFERRER + sign + host;
    }

    public boolean names(Set<String> callersGroups) {
        return groups.stream().anyMatch(callersGroups::contains);
    }

    /** Whether those who come by a referrer rule may list the container, and not only read its objects. */
    public boolean listsForReferrers() {
        return groups.contains(".rlistings");
    }

    /** The last rule that matches the {@code Referer} header decides. */
    public boolean admitsReferrer(String referer) {
        Matcher url = HOST.matcher(Text.lowerAscii(referer));
        String host = url.lookingAt() ? url.group(1) : "unknown";
        for (String rule : referrers.reversed()) {
            String pattern = rule.startsWith("-") ? rule.substring(1) : rule;
            if (rule.equals("*") || pattern.equals(host) || (pattern.startsWith(".") && host.endsWith(pattern))) {
                return !rule.startsWith("-");
            }
        }
        return false;
    }
}
