package org.needletail.cluster.layer;

import org.jspecify.annotations.Nullable;
import org.needletail.common.ObjectName;
import org.needletail.common.Urls;

/**
 * A container, or an account: the listing of its containers.
 *
 * @param container null for an account
 */
public record ContainerKey(String account, @Nullable String container) {
    public static ContainerKey ofAccount(String account) {
        return new ContainerKey(account, null);
    }

    public static ContainerKey of(ObjectName object) {
        return new ContainerKey(object.account(), object.container());
    }

    /** Reads {@code /account[/container]}. */
    public static ContainerKey parse(String path) {
        String[] names = path.split("/", 3);
        return new ContainerKey(names[1], names.length > 2 ? names[2] : null);
    }

    public boolean isAccount() {
        return container == null;
    }

    public String path() {
        return "/" + account + (container == null ? "" : "/" + container);
    }

    @Override
    public String toString() {
        return Urls.quote(path());
    }
}
