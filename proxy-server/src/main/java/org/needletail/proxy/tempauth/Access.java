package org.needletail.proxy.tempauth;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;

/** What a member of these groups may do. Nobody's groups are none. */
record Access(Set<String> groups, List<String> resellerPrefixes) implements Authorizer {
    @Override
    public Role authorize(Request request, ApiPath path) {
        String account = path.account();
        Optional<String> prefix =
                resellerPrefixes.stream().filter(account::startsWith).max(Comparator.comparingInt(String::length));
        if (prefix.isPresent()) {
            boolean ordinary = account.length() > prefix.get().length()
                    && account.charAt(prefix.get().length()) != '.';
            if (ordinary && groups.contains(".reseller_admin")) {
                return Role.RESELLER;
            }
            if (groups.contains(account) && !(path.isAccount() && (request.is("PUT") || request.is("DELETE")))) {
                return Role.OWNER;
            }
            if (ordinary && groups.contains(".reseller_reader") && request.isRead()) {
                return Role.GUEST;
            }
        }
        throw groups.isEmpty() ? TempAuth.unauthorized(account) : new HttpError(403);
    }
}
