package org.needletail.proxy.tempauth;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.needletail.common.conf.Section;

/** The prefixes of the accounts that this filter answers for, and the group that each asks of an owner. */
final class Resellers {
    private final Map<String, String> requiredGroups = new LinkedHashMap<>();

    Resellers(Section conf) {
        List<String> names = conf.list("reseller_prefix", "AUTH");
        for (String name : names.isEmpty() ? List.of("''") : names) {
            String prefix = name.equals("''") ? "" : name.endsWith("_") ? name : name + "_";
            String own = conf.text((prefix.isEmpty() ? name : prefix) + "require_group", "");
            requiredGroups.put(prefix, own.isEmpty() ? conf.text("require_group", "") : own);
        }
    }

    /** The first also starts every token. */
    List<String> prefixes() {
        return List.copyOf(requiredGroups.keySet());
    }

    /** The first that fits; the empty prefix only if no other does. */
    Optional<String> prefixOf(String account) {
        for (String prefix : requiredGroups.keySet()) {
            if (!prefix.isEmpty() && account.startsWith(prefix)) {
                return Optional.of(prefix);
            }
        }
        return requiredGroups.containsKey("") ? Optional.of("") : Optional.empty();
    }

    boolean acceptsAsOwner(String prefix, Set<String> groups) {
        String required = requiredGroups.getOrDefault(prefix, "");
        return required.isEmpty() || groups.contains(required);
    }
}
