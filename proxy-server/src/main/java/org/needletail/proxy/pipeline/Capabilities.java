package org.needletail.proxy.pipeline;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;

/** The sections of {@code /info}. Each filter announces its own while the pipeline is built. */
public final class Capabilities {
    private final Map<String, Map<String, ?>> sections = new LinkedHashMap<>();

    public void announce(String name, Map<String, ?> values) {
        sections.put(name, values);
    }

    public Map<String, Map<String, ?>> all() {
        return Collections.unmodifiableMap(sections);
    }
}
