package org.needletail.cli;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.util.List;
import java.util.regex.Pattern;
import org.needletail.common.Text;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Section;
import org.needletail.common.conf.SwiftConf;
import org.needletail.console.Console;
import org.needletail.proxy.tempauth.HashedKey;
import org.needletail.proxy.tempauth.TempAuth;
import org.slf4j.LoggerFactory;

/** Keeps a host's secrets from being no secret. */
final class SecretsCheck {
    /** The keys in Swift's samples and guides, and in ours. */
    private static final Pattern SAMPLE_KEY = Pattern.compile("admin|testing(\\d|-s3)?|a-long-random-key");

    private SecretsCheck() {}

    static boolean isSample(String key) {
        return SAMPLE_KEY.matcher(key).matches();
    }

    static boolean hasHashedKeys(ConfFile conf) {
        return userKeys(conf).stream().anyMatch(key -> HashedKey.isMeant(key.stored));
    }

    /** A stored key, plain or hashed, and where it stands. */
    private record UserKey(Section section, String setting, String stored) {}

    /** Those of each {@code tempauth} in the pipeline. */
    private static List<UserKey> userKeys(ConfFile conf) {
        return Text.splitWords(conf.section("pipeline:main").text("pipeline", "")).stream()
                .filter(name ->
                        conf.has("filter:" + name) && conf.filterOf(name).equals(TempAuth.NAME))
                .map(name -> conf.section("filter:" + name))
                .flatMap(section -> section.keys().stream()
                        .filter(setting -> setting.startsWith("user_") || setting.startsWith("user64_"))
                        .map(setting -> new UserKey(
                                section, setting, section.require(setting).split("\\s", 2)[0])))
                .toList();
    }

    static void checkProxy(ConfFile conf, InetSocketAddress address) {
        Section app = conf.section(ServerKind.PROXY.appSection());
        List<UserKey> keys = userKeys(conf);
        refuseSamples(keys, address, "bind_ip");
        if (conf.has(Console.SECTION)) {
            refuseSamples(keys, Console.addressIn(conf, app), "listen_ip");
        }
        if (!keys.isEmpty()) {
            warnIfExposed(conf.path());
        }
        warnOfKeyFile(app);
    }

    private static void refuseSamples(List<UserKey> keys, InetSocketAddress address, String setting) {
        for (UserKey key : keys) {
            if (isSample(key.stored) && !address.getAddress().isLoopbackAddress()) {
                throw key.section.problem(
                        key.setting,
                        "has a sample key, which anyone can look up, and the proxy is to listen on "
                                + address.getHostString() + "; give it a key of its own, or set " + setting
                                + " = 127.0.0.1");
            }
        }
    }

    static void checkCluster(SwiftConf swift) {
        warnIfExposed(swift.file());
        swift.nodeTls().ifPresent(SecretsCheck::warnOfKeyFile);
    }

    /** Only a warning, since Swift's packages leave their confs so. */
    private static void warnIfExposed(Path file) {
        try {
            Path real = file.toRealPath();
            boolean exposed = Files.isRegularFile(real) && othersMay(real, PosixFilePermission.OTHERS_READ);
            for (Path folder = real.getParent(); exposed && folder != null; folder = folder.getParent()) {
                exposed = othersMay(folder, PosixFilePermission.OTHERS_EXECUTE);
            }
            if (exposed) {
                LoggerFactory.getLogger(SecretsCheck.class)
                        .warn("{} holds secrets, and every user of this host can read it; run chmod o-r on it", file);
            }
        } catch (IOException | UnsupportedOperationException e) {
            // Whoever reads a missing file tells of that, and some file systems have no modes.
        }
    }

    private static void warnOfKeyFile(Section tls) {
        if (!tls.text("key_file", "").isEmpty()) {
            warnIfExposed(tls.path("key_file", ""));
        }
    }

    private static boolean othersMay(Path path, PosixFilePermission permission) throws IOException {
        return Files.getPosixFilePermissions(path).contains(permission);
    }
}
