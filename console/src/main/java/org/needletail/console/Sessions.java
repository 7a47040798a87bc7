package org.needletail.console;

import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.needletail.common.conf.Policies;
import org.needletail.common.conf.Policy;
import org.needletail.monitor.JsonDocuments;
import org.needletail.proxy.FilterCatalog;
import org.needletail.proxy.pipeline.Authentication;
import org.needletail.transport.Handler;
import org.needletail.transport.HttpError;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/**
 * Lets reseller administrators in. A session is an ordinary token, which the page keeps and sends. It is never a cookie:
 * browsers send those to every port of a host, and for every page that asks.
 */
record Sessions(Optional<Authentication> filter, Handler api, Policies policies) {
    Response logIn(Request request, Query form) {
        Request login = new ApiClient(request, "").request("GET", auth().loginPath());
        login.headers().set("X-Auth-User", form.get("user", "")).set("X-Auth-Key", form.get("key", ""));
        try (Response answer = api.respond(login)) {
            if (!answer.isSuccess()) {
                return answer.status() == 401
                        ? Response.text(401, "That user and key do not match.")
                        : Response.text(answer.status(), "The proxy cannot log you in now (" + answer.status() + ").");
            }
            return Response.text(
                    200,
                    admit(request, answer.headers().get(ApiClient.TOKEN, "")).token());
        }
    }

    ApiClient admit(Request request, String token) {
        Set<String> groups = auth().groupsFor(token).orElseThrow(() -> new HttpError(401, "Please log in."));
        if (!groups.contains(".reseller_admin")) {
            throw new HttpError(403, "The console is for users in the group .reseller_admin.");
        }
        return new ApiClient(request, token);
    }

    Response describe() {
        List<String> offered = policies.all().stream()
                .filter(policy -> !policy.deprecated())
                .sorted(Comparator.comparing(policy -> !policy.isDefault()))
                .map(Policy::name)
                .toList();
        return JsonDocuments.response(Map.of("accounts", auth().accounts(), "policies", offered));
    }

    private Authentication auth() {
        return filter.orElseThrow(() -> new HttpError(
                403,
                "This proxy's pipeline has no " + FilterCatalog.authenticatingNames() + ", so nobody can log in."));
    }
}
