package org.needletail.gateway.restore;

import java.io.IOException;
import java.util.HashSet;
import java.util.Set;
import org.needletail.cluster.OffsiteRegistry;
import org.needletail.gateway.catalogue.Index;
import org.needletail.gateway.messages.Settings;
import org.needletail.gateway.site.CopiedHeaders;
import org.needletail.gateway.site.Site;
import org.needletail.transport.Headers;
import org.needletail.transport.Response;

/** Creates accounts and containers with their settings. It changes no setting that the cluster has. */
final class SettingsRestorer {
    private final Site site;
    private final Index index;
    private final Progress progress;
    private final Set<String> accounts = new HashSet<>();

    SettingsRestorer(Site site, Index index, Progress progress) {
        this.site = site;
        this.index = index;
        this.progress = progress;
    }

    void restore(String container) throws IOException {
        String account = Site.accountOf(container);
        if (accounts.add(account)) {
            progress.attempt(account, () -> put(account));
        }
        put(container);
    }

    private void put(String path) throws IOException {
        Settings copied = index.settings(path).orElse(null);
        Response present = site.head(path, new Headers());
        if (present.isSuccess() && (copied == null || !CopiedHeaders.mayHaveLost(present.headers(), copied))) {
            return;
        }
        Headers settings = copied == null
                ? new Headers()
                : CopiedHeaders.unpack(copied.getHeadersList())
                        .set(CopiedHeaders.restoredMark(copied), copied.getSeenAt());
        if (present.isSuccess()) {
            settings.removeIf(CopiedHeaders.ofSettings(present.headers())::has);
        }
        String policy = settings.get(CopiedHeaders.POLICY);
        if (policy != null && !site.takesNewContainers(policy)) {
            settings.remove(CopiedHeaders.POLICY);
            progress.note(Site.shown(path) + " gets the default policy, since this cluster does not offer " + policy);
        }
        if (settings.has(OffsiteRegistry.SETTING)) {
            site.register(path);
        }
        site.putSettings(path, settings);
    }
}
