package org.needletail.gateway.restore;

import java.io.IOException;
import java.util.HashSet;
import java.util.Set;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.common.Metadata;
import org.needletail.gateway.catalogue.Index;
import org.needletail.gateway.messages.Settings;
import org.needletail.gateway.site.ClusterAccess;
import org.needletail.gateway.site.CopiedHeaders;
import org.needletail.gateway.site.OffsiteRegistry;
import org.needletail.gateway.site.SettingsState;

/** Creates accounts and containers with their settings. It changes no setting that the cluster has. */
final class SettingsRestorer {
    private final ClusterAccess site;
    private final Index index;
    private final RestoreProgress progress;
    private final Set<String> accounts = new HashSet<>();

    SettingsRestorer(ClusterAccess site, Index index, RestoreProgress progress) {
        this.site = site;
        this.index = index;
        this.progress = progress;
    }

    void restore(String container) throws IOException {
        String account = ClusterAccess.accountOf(container);
        if (accounts.add(account)) {
            progress.attempt(account, () -> put(account));
        }
        put(container);
    }

    private void put(String path) throws IOException {
        Settings copied = index.settings(path).orElse(null);
        SettingsState present = site.settings(path);
        if (present.exists() && (copied == null || !present.mayHaveLost(copied))) {
            return;
        }
        Metadata settings = copied == null
                ? new Metadata()
                : CopiedHeaders.unpack(copied.getHeadersList())
                        .set(CopiedHeaders.restoredMark(path), copied.getSeenAt());
        settings.removeIf(present.settings()::has);
        String policy = settings.get(CopiedHeaders.POLICY);
        if (policy != null && !site.takesNewContainers(policy)) {
            settings.remove(CopiedHeaders.POLICY);
            progress.note(ClusterAccess.shown(path) + " gets the default policy, since this cluster does not offer "
                    + policy);
        }
        if (settings.has(OffsiteRegistry.SETTING)) {
            site.registry().add(ContainerKey.parse(path));
        }
        site.putSettings(path, settings);
    }
}
