package org.needletail.proxy;

import java.util.Map;
import java.util.Optional;
import org.needletail.common.Text;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Section;

/** Decides about a filter in the pipeline that Needletail does not have. */
public final class AbsentFilters {
    private static final String SETTING = "pipeline";

    /** Without these nobody gets to do more than before, and nothing stored is misread. */
    private static final Map<String, String> HARMLESS = Map.of(
            "container_sync", "containers are not synced, and requests signed with a sync key get 401",
            "xprofile", "it profiles Python");

    private static final String KEYSTONE =
            "is for Keystone, whose tokens and roles Needletail cannot check; keep Swift's proxies";
    private static final String ENCRYPTION =
            "is for encryption, which Needletail can neither do nor undo; keep Swift's proxies";

    private AbsentFilters() {}

    /**
     * Notes that the filter is left out, or throws: one that is not known may guard access or data.
     *
     * @param name as the pipeline has it
     * @param filter what its section says that it is
     */
    static void leaveOut(Section line, String name, String filter) {
        String harmless = HARMLESS.get(filter);
        if (harmless == null) {
            throw line.problemWithWord(SETTING, name, "names " + name + ", which " + whyRefused(filter));
        }
        line.ignored(SETTING, "names " + name + ", which is left out: " + harmless);
    }

    /**
     * Swift's expirer and reconciler act through their conf's pipeline, and ours go straight to the nodes. So a filter
     * there that may hold their deletes back, such as {@code read_only}, is refused.
     */
    public static void checkDaemonPipeline(ConfFile conf) {
        Section line = conf.section("pipeline:main");
        for (String name : Text.splitWords(line.text(SETTING, ""))) {
            if (conf.has("filter:" + name)) {
                String filter = conf.filterOf(name);
                if (!FilterCatalog.has(filter)
                        && !HARMLESS.containsKey(filter)
                        && knownLack(filter).isEmpty()) {
                    throw line.problemWithWord(SETTING, name, "names " + name + ", which " + whyRefused(filter));
                }
            }
        }
    }

    private static String whyRefused(String filter) {
        return knownLack(filter)
                .orElse("is a filter (" + filter
                        + ") that Needletail does not have; remove it only if the cluster is safe without it");
    }

    private static Optional<String> knownLack(String filter) {
        return Optional.ofNullable(
                switch (filter) {
                    case "keystoneauth", "s3token", "keystonemiddleware.auth_token" -> KEYSTONE;
                    case "encryption", "keymaster", "kms_keymaster", "kmip_keymaster" -> ENCRYPTION;

                    default -> null;
                });
    }
}
