package org.needletail.proxy.pipeline;

import static java.util.Objects.requireNonNull;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.common.ObjectName;

/** A path of the storage API: {@code /version/account[/container[/object]]}. */
public record ApiPath(
        String version,
        String account,
        @Nullable String container,
        @Nullable String object) {
    /** What the name of a hidden container of versions starts with. */
    public static final String VERSIONS_PREFIX = "\0versions\0";

    /** Empty unless the path has at least an account, and no empty name before its last. The version is not checked. */
    public static Optional<ApiPath> parse(String path) {
        String[] parts = path.split("/", 5);
        if (parts.length < 3 || !parts[0].isEmpty() || parts[1].isEmpty() || parts[2].isEmpty()) {
            return Optional.empty();
        }
        String container = parts.length > 3 && !parts[3].isEmpty() ? parts[3] : null;
        String object = parts.length > 4 && !parts[4].isEmpty() ? parts[4] : null;
        return container == null && object != null
                ? Optional.empty()
                : Optional.of(new ApiPath(parts[1], parts[2], container, object));
    }

    public boolean isAccount() {
        return container == null;
    }

    public boolean isContainer() {
        return container != null && object == null;
    }

    public boolean isObject() {
        return object != null;
    }

    /** For the path of a container or an object. */
    public String containerName() {
        return requireNonNull(container);
    }

    /** For the path of an object. */
    public ObjectName objectName() {
        return new ObjectName(account, containerName(), requireNonNull(object));
    }

    /** The account, or the container that is named or holds the object. */
    public ContainerKey key() {
        return new ContainerKey(account, container);
    }

    public ApiPath toAccount() {
        return new ApiPath(version, account, null, null);
    }

    /** A container of the same account. */
    public ApiPath toContainer(String name) {
        return new ApiPath(version, account, name, null);
    }

    /** The container that clients know: this path's, or the one whose versions that holds. */
    public ApiPath toVisibleContainer() {
        String name = containerName();
        return toContainer(name.startsWith(VERSIONS_PREFIX) ? name.substring(VERSIONS_PREFIX.length()) : name);
    }

    /** An object of the same account. */
    public ApiPath toObject(String containerName, String objectName) {
        return new ApiPath(version, account, containerName, objectName);
    }

    /** Decoded, as a request holds it. */
    public String path() {
        return "/" + version + "/" + account + (container == null ? "" : "/" + container)
                + (object == null ? "" : "/" + object);
    }
}
