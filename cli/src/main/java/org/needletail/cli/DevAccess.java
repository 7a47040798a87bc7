package org.needletail.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Path;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.ConfigException;
import org.needletail.node.disk.DurableFiles;
import org.needletail.proxy.tempauth.HashedKey;
import org.needletail.transport.Endpoint;

/** Opens a development cluster's proxy to other hosts, by editing its conf. */
final class DevAccess {
    static final String KEY_VARIABLE = "NEEDLETAIL_KEY";

    private static final Pattern USER = Pattern.compile("(?m)^(user_\\w+\\h*=\\h*)(\\S+)");
    private static final Pattern BIND_IP = Pattern.compile("(?m)^(bind_ip\\h*=\\h*)(\\S+)");

    private final @Nullable String listen;
    private final @Nullable String key;

    /** Null for either leaves it as the conf has it. */
    DevAccess(@Nullable String listen, @Nullable String key) {
        this.listen = listen;
        this.key = key == null || key.isEmpty() ? null : HashKeyCommand.checked(key, KEY_VARIABLE);
        if (listen != null && !addressOf(listen).isLoopbackAddress() && this.key == null) {
            throw new ConfigException("the sample keys work only on loopback; to listen on " + listen + ", set "
                    + KEY_VARIABLE + " to a key of your own");
        }
    }

    static InetAddress addressOf(String listen) {
        try {
            return InetAddress.ofLiteral(listen);
        } catch (IllegalArgumentException e) {
            throw new ConfigException("--listen takes an IP address; give one of this host's, or 0.0.0.0", e);
        }
    }

    /** Gives the lines that log clients in. A key that is kept as a hash cannot sign, so S3 then gets none. */
    String applyTo(DevCluster cluster) throws IOException {
        Path conf = cluster.proxyConf();
        String before = Text.read(conf);
        String text = key == null ? before : withKey(before, key);
        if (listen != null) {
            text = BIND_IP.matcher(text).replaceFirst("$1" + listen);
        }
        if (!text.equals(before)) {
            Path etc = DurableFiles.parent(conf);
            DurableFiles.write(etc, etc, conf, text.getBytes(UTF_8));
        }
        String bound = ConfFile.read(conf).defaults().text("bind_ip", "0.0.0.0");
        var proxy = new Endpoint(Set.of("0.0.0.0", "::").contains(bound) ? "127.0.0.1" : bound, cluster.port());
        String known = testersKey(text);
        return "export ST_AUTH=http://" + proxy + "/auth/v1.0 ST_USER=test:tester ST_KEY="
                + (SecretsCheck.isSample(known) ? known : "\"$" + KEY_VARIABLE + "\"")
                + (text.contains("user_test_s3 = testing-s3 ")
                        ? "\nexport AWS_ENDPOINT_URL=http://" + proxy
                                + " AWS_REGION=us-east-1 AWS_ACCESS_KEY_ID=test:s3 AWS_SECRET_ACCESS_KEY=testing-s3"
                        : "");
    }

    /** Replaces the sample keys, and the hash that last replaced them. A hash that still fits stays, and so do its tokens. */
    private static String withKey(String conf, String key) {
        Optional<HashedKey> old = HashedKey.parse(testersKey(conf));
        String hash = old.filter(known -> known.matches(key))
                .orElseGet(() -> HashedKey.of(key))
                .toString();
        return USER.matcher(conf)
                .replaceAll(user -> SecretsCheck.isSample(user.group(2))
                                || (old.isPresent()
                                        && HashedKey.parse(user.group(2)).equals(old))
                        ? "$1" + hash
                        : "$0");
    }

    private static String testersKey(String conf) {
        return USER.matcher(conf)
                .results()
                .filter(user -> user.group(1).matches("user_test_tester\\W+"))
                .map(user -> user.group(2))
                .findFirst()
                .orElse("");
    }
}
