package org.needletail.proxy.core;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.needletail.cluster.Environment;
import org.needletail.common.Json;
import org.needletail.common.conf.Constraints;
import org.needletail.common.conf.Policy;
import org.needletail.common.conf.Section;
import org.needletail.common.conf.SwiftConf;
import org.needletail.proxy.pipeline.Capabilities;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** {@code /info}: what this cluster can do, and its limits. */
final class InfoController {
    /** The release of Swift whose API this is. Clients read it to learn what they may use. */
    private static final String SWIFT_VERSION = "2.30.1";

    private final Capabilities capabilities;
    private final AdminKey adminKey;
    private final boolean exposed;
    private final List<String> hidden;

    InfoController(
            Section conf,
            Environment environment,
            Capabilities capabilities,
            boolean accountManagement,
            boolean autocreate) {
        SwiftConf cluster = environment.cluster().conf();
        this.capabilities = capabilities;
        adminKey = new AdminKey(conf.text("admin_key", ""), environment.clock());
        exposed = conf.bool("expose_info", true);
        hidden = conf.list("disallowed_sections", "swift.valid_api_versions, swift.auto_create_account_prefix");
        Constraints limits = cluster.constraints();
        Map<String, Object> core = new LinkedHashMap<>();
        core.put("version", SWIFT_VERSION);
        core.put(
                "policies",
                cluster.policies().all().stream()
                        .filter(policy -> !policy.deprecated())
                        .map(InfoController::describe)
                        .toList());
        core.put("strict_cors_mode", Cors.isStrict(conf));
        core.put("allow_account_management", accountManagement);
        core.put("account_autocreate", autocreate);
        core.put("max_file_size", limits.maxFileSize());
        core.put("max_meta_name_length", limits.maxMetaNameLength());
        core.put("max_meta_value_length", limits.maxMetaValueLength());
        core.put("max_meta_count", limits.maxMetaCount());
        core.put("max_meta_overall_size", limits.maxMetaOverallSize());
        core.put("max_header_size", limits.maxHeaderSize());
        core.put("max_object_name_length", limits.maxObjectNameLength());
        core.put("container_listing_limit", limits.containerListingLimit());
        core.put("account_listing_limit", limits.accountListingLimit());
        core.put("max_account_name_length", limits.maxAccountNameLength());
        core.put("max_container_name_length", limits.maxContainerNameLength());
        core.put("extra_header_count", limits.extraHeaderCount());
        core.put("valid_api_versions", limits.validApiVersions());
        core.put("auto_create_account_prefix", limits.autoCreateAccountPrefix());
        core.put("allow_open_expired", conf.bool("allow_open_expired", false));
        capabilities.announce("swift", core);
    }

    private static Map<String, Object> describe(Policy policy) {
        Map<String, Object> entry = new LinkedHashMap<>();
        entry.put("name", policy.name());
        entry.put("aliases", String.join(", ", policy.names()));
        if (policy.isDefault()) {
            entry.put("default", true);
        }
        return entry;
    }

    Response handle(Request request) {
        if (!request.isRead()) {
            return Response.of(request.is("OPTIONS") ? 200 : 405).header(Http.ALLOW, "HEAD, GET, OPTIONS");
        }
        if (!exposed) {
            return Response.of(403);
        }
        Map<String, Map<String, ?>> shown = new LinkedHashMap<>();
        capabilities.all().forEach((name, section) -> {
            Map<String, ?> values = new LinkedHashMap<>(section);
            values.keySet().removeIf(key -> hidden.contains(name + "." + key));
            shown.put(name, values);
        });
        hidden.forEach(shown::remove);
        if (adminKey.admits(request)) {
            shown.put("admin", Map.of("disallowed_sections", hidden));
        }
        String origin = request.headers().get(Cors.ORIGIN);
        return Response.of(200, "application/json; charset=UTF-8", Json.write(shown))
                .header(Cors.ALLOW_ORIGIN, origin)
                .header(Cors.EXPOSE_HEADERS, origin == null ? null : "x-trans-id");
    }
}
