package org.needletail.common.conf;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.needletail.common.ObjectName;
import org.needletail.common.Urls;

/** The {@code delay_reaping_ACCOUNT[/CONTAINER]} lines: for how long expired objects stay on the disks. */
public final class ReapingDelays {
    static final String PREFIX = "delay_reaping_";

    private final Map<String, Duration> byPath = new HashMap<>();

    public ReapingDelays(Section conf) {
        for (String key : conf.keys()) {
            if (key.startsWith(PREFIX)) {
                String path = Urls.unquote(key.substring(PREFIX.length()));
                if (!path.matches("[^/]+(/[^/]+)?")) {
                    throw conf.problem(
                            key, "is not " + PREFIX + "ACCOUNT or " + PREFIX + "ACCOUNT/CONTAINER; correct it");
                }
                byPath.put(path, conf.seconds(key, 0));
            }
        }
    }

    public Duration of(ObjectName name) {
        return byPath.getOrDefault(
                name.account() + "/" + name.container(), byPath.getOrDefault(name.account(), Duration.ZERO));
    }
}
