package org.needletail.cli.start;

import io.netty.util.NetUtil;
import java.io.IOException;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.nio.file.Path;
import java.time.Instant;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.needletail.transport.Endpoint;
import org.needletail.transport.tls.Authority;
import org.needletail.transport.tls.Identity;
import org.needletail.transport.tls.Pem;

/**
 * How clients reach the store.
 *
 * @param names under which they do, beside its addresses
 * @param certificate null for one of the store's own, or for none
 */
public record FrontDoor(
        InetAddress address,
        int port,
        List<String> names,
        boolean isEncrypted,
        @Nullable Path certificate,
        @Nullable Path key) {
    /** Where clients on this host find it, or those on others if it has a name. */
    public String url(int offset) {
        return (isEncrypted ? "https://" : "http://")
                + new Endpoint(
                        !names.isEmpty()
                                ? names.getFirst()
                                : address.isAnyLocalAddress() ? StoreConfs.LOOPBACK : NetUtil.toAddressString(address),
                        port + offset);
    }

    public boolean hasOwnCertificate() {
        return isEncrypted && certificate == null;
    }

    /** The proxy's conf. {@code folder} has the store's authority, and gets the certificate. */
    String writeConf(Path folder, StoreSettings settings) throws IOException {
        if (hasOwnCertificate()) {
            var authority = new Authority(new Identity(
                    Pem.certificates(folder.resolve("ca.pem")).getFirst(), Pem.privateKey(folder.resolve("ca.key"))));
            StoreSettings.write(folder, "proxy", authority.server("proxy", subjects(), Instant.now()));
        }
        String ip = NetUtil.toAddressString(address);
        String tls = !isEncrypted
                ? ""
                : "cert_file = " + pathOf(certificate, "proxy.pem") + "\nkey_file = " + pathOf(key, "proxy.key") + "\n";
        return StoreConfs.proxy("bind_ip = " + ip + "\nbind_port = " + port + "\n" + tls, settings.sealingKey)
                + """
 [filter:s3api]
 use = egg:swift#s3api
 storage_domain = %s
 [console]
 listen_ip = %s
 metrics_token = %s
 [object-expirer]
 dequeue_from_legacy = true
 [container-reconciler]
 """.formatted(
                                String.join(
                                        ",",
                                        Stream.concat(names.stream(), Stream.of("localhost"))
                                                .toList()),
                                ip,
                                settings.metricsToken);
    }

    private static String pathOf(@Nullable Path given, String own) {
        return given == null ? own : given.toAbsolutePath().toString();
    }

    private Set<String> subjects() throws IOException {
        Set<String> subjects = new LinkedHashSet<>();
        Stream.concat(names.stream(), Stream.of("localhost"))
                .forEach(name ->
                        subjects.addAll(NetUtil.isValidIpV4Address(name) ? List.of(name) : List.of(name, "*." + name)));
        NetworkInterface.networkInterfaces()
                .flatMap(NetworkInterface::inetAddresses)
                .filter(each -> !each.isLinkLocalAddress())
                .forEach(each -> subjects.add(NetUtil.toAddressString(each)));
        return subjects;
    }
}
