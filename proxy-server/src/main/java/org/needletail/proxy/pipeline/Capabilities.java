package org.needletail.proxy.pipeline;

import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;

/** The sections of {@code /info}. Each filter announces its own while the pipeline is built. */
public final class Capabilities {
    private final Map<String, Map<String, ?>> sections = new LinkedHashMap<>();

    private final Set<String> claimed = new HashSet<>();

    public void announce(String name, Map<String, ?> values) {
        sections.put(name, values);
    }

    public Map<String, Map<String, ?>> all() {
        return Collections.unmodifiableMap(sections);
    }

    /** Notes that paths which start with the same name are not an S3 bucket's, unless the request is signed. */
    public void claimPath(String path) {
        claimed.add(path.replaceFirst("^/", "").split("/", 2)[0]);
    }

    public boolean isClaimed(String firstName) {
        return claimed.contains(firstName);
    }
}
