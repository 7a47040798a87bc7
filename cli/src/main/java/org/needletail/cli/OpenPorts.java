package org.needletail.cli;

import java.net.InetSocketAddress;
import java.util.Optional;
import org.needletail.common.Text;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.conf.Section;
import org.needletail.common.conf.SwiftConf;
import org.needletail.proxy.FilterCatalog;

/** A port that checks no credentials stays on loopback, unless the operator has said otherwise. */
final class OpenPorts {
    private static final String OPEN_PROXY = "allow_unauthenticated";

    private OpenPorts() {}

    static Optional<ConfigException> refusal(
            ConfFile conf, ServerKind kind, InetSocketAddress address, SwiftConf swift) {
        Section app = conf.section(kind.appSection());
        boolean isProxy = kind == ServerKind.PROXY;
        boolean settled = isProxy
                ? app.bool(OPEN_PROXY, false) || hasAuth(conf)
                : swift.openStoragePorts() || swift.nodeTls().isPresent();
        if (settled || address.getAddress().isLoopbackAddress()) {
            return Optional.empty();
        }
        String remedy = isProxy
                ? "add " + FilterCatalog.authenticatingNames() + " to the pipeline, or if that is meant, set "
                        + OPEN_PROXY + " = true in [" + kind.appSection() + "]"
                : "set up [node-tls], or if only the cluster's hosts can reach the port, add the line ["
                        + SwiftConf.OPEN_STORAGE_PORTS + "] to the end of " + swift.file();
        return Optional.of(app.problem(
                "bind_ip",
                "would let anyone who reaches " + address.getHostString() + " read and write everything; " + remedy));
    }

    private static boolean hasAuth(ConfFile conf) {
        return Text.splitWords(conf.section("pipeline:main").text("pipeline", "")).reversed().stream()
                .skip(1)
                .anyMatch(name -> FilterCatalog.authenticates(conf.filterOf(name)));
    }
}
