package org.needletail.common;

import java.util.Optional;

/** The full name of an object. */
public record ObjectName(String account, String container, String object) {
    /** Reads {@code /account/container/object}. */
    public static Optional<ObjectName> parse(String path) {
        String[] parts = path.split("/", 4);
        if (parts.length < 4 || !parts[0].isEmpty() || parts[1].isEmpty() || parts[2].isEmpty() || parts[3].isEmpty()) {
            return Optional.empty();
        }
        return Optional.of(new ObjectName(parts[1], parts[2], parts[3]));
    }

    public String containerPath() {
        return "/" + account + "/" + container;
    }

    public String path() {
        return containerPath() + "/" + object;
    }

    @Override
    public String toString() {
        return Urls.quote(path());
    }
}
