package org.needletail.cli;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.needletail.cli.start.FrontDoor;
import org.needletail.cli.start.LocalStore;
import org.needletail.common.conf.ConfigException;
import org.needletail.console.Console;
import org.needletail.node.daemon.Daemon;
import org.needletail.proxy.admin.AdminApi;
import org.needletail.proxy.users.StoredKey;
import org.needletail.transport.tls.Identity;
import org.needletail.transport.tls.Pem;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "start",
        description =
                "Runs a store on this host, with each folder as a disk. The first start makes it, and prints an administrator's keys.",
        footerHeading = "%nExamples:%n",
        footer = {"  needletail start data", "  needletail start /mnt/disk[1-6] --listen 0.0.0.0 --name s3.example.com"
        })
final class StartCommand implements Callable<Integer> {
    private static final String ADMIN = "admin:admin";
    private static final String ACCESS_KEY = "NEEDLETAIL_ACCESS_KEY";
    private static final String SECRET_KEY = "NEEDLETAIL_SECRET_KEY";

    @Parameters(
            arity = "1..*",
            paramLabel = "DIR",
            description = "An empty folder, or one of this store's, in any order.")
    List<Path> folders = new ArrayList<>();

    @Option(
            names = "--protection",
            paramLabel = "N|K+M",
            description = "For a new store: copies, or data and parity fragments. Default: by the number of folders.")
    @Nullable
    String protection;

    @Option(
            names = "--port",
            paramLabel = "PORT",
            description =
                    "For S3 and the Swift API; the console and the storage servers take PORT+2 to PORT+5. Default: 8080.")
    int port = 8080;

    @Option(
            names = "--listen",
            paramLabel = "IP",
            description = "Default: 127.0.0.1. Any address but loopback turns TLS on.")
    String listen = "127.0.0.1";

    @Option(
            names = "--name",
            paramLabel = "HOST",
            description = "A name by which clients reach the store, for its certificate and for BUCKET.HOST.")
    List<String> names = new ArrayList<>();

    @Option(
            names = "--tls",
            negatable = true,
            description = "Whether clients use TLS. Without --cert, the store makes a certificate.")
    @Nullable
    Boolean tls;

    @Option(
            names = "--cert",
            paramLabel = "FILE",
            description = "A certificate chain in PEM form. SIGHUP reads it again.")
    @Nullable
    Path certificate;

    @Option(names = "--key", paramLabel = "FILE", description = "Its private key.")
    @Nullable
    Path key;

    @Option(names = "--replace-disks", description = "Uses empty folders even where a disk was mounted before.")
    boolean replaceDisks;

    @Override
    public Integer call() throws IOException, InterruptedException {
        Logs.divertWarnings(_ -> {});
        FrontDoor door = door();
        Map<String, String> firstKey = firstKey();
        try (var store = new LocalStore(folders, protection, door, replaceDisks)) {
            Logs.toConsole(store.confs().getFirst());
            List<String> warnings = store.placeDisks();
            ServeCommand.serveUntilSignalled(
                    store.confs(),
                    true,
                    ServeCommand.Reach.CALLS,
                    host -> {
                        warnings.forEach(warning ->
                                LoggerFactory.getLogger(StartCommand.class).warn("{}.", warning));
                        announce(store, door, login(host.admin().orElseThrow(), firstKey, door));
                    },
                    () -> Daemon.attempt("start", "its temporary folder", store::close));
        }
        return 0;
    }

    private static void announce(LocalStore store, FrontDoor door, String login) {
        String trust = door.hasOwnCertificate()
                ? "export AWS_CA_BUNDLE=" + quoted(store.authority()) + " OS_CACERT=" + quoted(store.authority()) + "\n"
                : "";
        System.out.print("# " + store.protection().describe() + "\n" + login + trust + "# Ready at " + door.url(0)
                + ". The console is at " + door.url(Console.USUAL_OFFSET) + ", for " + ADMIN + ".\n");
    }

    private FrontDoor door() {
        InetAddress address = DevAccess.addressOf(listen);
        if ((certificate == null) != (key == null) || (certificate != null && Boolean.FALSE.equals(tls))) {
            throw new ConfigException("give --cert and --key together, and not with --no-tls");
        }
        if (certificate != null && key != null) {
            requirePair(certificate, key);
        }
        if (port < 1 || port > 65_530) {
            throw new ConfigException("--port " + port + " is out of range; choose one up to 65530");
        }
        names.stream()
                .filter(name -> !name.matches("[A-Za-z0-9][A-Za-z0-9.-]{0,252}"))
                .findAny()
                .ifPresent(name -> {
                    throw new ConfigException("--name takes a host's name without a scheme or a port, and not " + name);
                });
        return new FrontDoor(
                address,
                port,
                names,
                requireNonNullElse(tls, certificate != null || !address.isLoopbackAddress()),
                certificate,
                key);
    }

    private static void requirePair(Path certificate, Path key) {
        String blamed = "--cert names " + certificate;
        try {
            X509Certificate first = Pem.certificates(certificate).getFirst();
            blamed = "--key names " + key;
            if (!new Identity(first, Pem.privateKey(key)).isPair()) {
                throw new ConfigException(blamed + ", which is not the key of the first certificate in " + certificate);
            }
        } catch (IOException e) {
            throw new ConfigException(blamed + ", which " + e.getMessage(), e);
        }
    }

    private static Map<String, String> firstKey() {
        String access = System.getenv().getOrDefault(ACCESS_KEY, "");
        String secret = System.getenv().getOrDefault(SECRET_KEY, "");
        if (access.isEmpty() && secret.isEmpty()) {
            return Map.of("role", "admin");
        }
        if (!access.matches(StoredKey.ACCESS_KEY_FORM)
                || !secret.matches(StoredKey.SECRET_FORM)
                || SecretsCheck.isSample(secret)) {
            throw new ConfigException("set " + ACCESS_KEY + " to 3 to 128 letters, digits and ._-, and " + SECRET_KEY
                    + " to 8 to 128 ASCII characters of your own; or set neither");
        }
        return Map.of("role", "admin", "access_key", access, "secret_key", secret);
    }

    /** A store without users gets its first. Gives the lines that log that one in. */
    private static String login(AdminApi api, Map<String, String> firstKey, FrontDoor door) {
        try {
            if (!AdminSession.callDirectly(api, "GET", "users", Map.of()).isEmpty()) {
                return "";
            }
            JsonNode made = AdminSession.callDirectly(api, "PUT", "users/" + ADMIN, firstKey);
            String secret = firstKey.containsKey("secret_key")
                    ? "\"$" + SECRET_KEY + "\""
                    : made.path("secret_key").asText();
            return (firstKey.containsKey("secret_key") ? "" : "# These keys are shown only this once.\n")
                    + "export AWS_ENDPOINT_URL=" + door.url(0) + " AWS_REGION=us-east-1 AWS_ACCESS_KEY_ID="
                    + made.path("access_key").asText() + " AWS_SECRET_ACCESS_KEY=" + secret + "\nexport ST_AUTH="
                    + door.url(0) + "/auth/v1.0 ST_USER=" + ADMIN + " ST_KEY=" + secret + "\n";
        } catch (IOException e) {
            return "# The users cannot be read yet: " + e.getMessage() + "\n";
        }
    }

    private static String quoted(Path file) {
        return "'" + file.toString().replace("'", "'\\''") + "'";
    }
}
