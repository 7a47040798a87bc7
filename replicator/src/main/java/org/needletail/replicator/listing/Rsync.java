package org.needletail.replicator.listing;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.needletail.common.Text;
import org.needletail.common.conf.Section;
import org.needletail.listing.database.DatabaseKind;
import org.needletail.ring.Device;

/** Puts files into a Swift node's {@code tmp}, through the rsync daemon that {@code rsync_module} names. */
final class Rsync {
    private static final String SETTING = "rsync_module";
    private static final int MAX_COMPLAINT = 500;
    private static final Pattern VARIABLE = Pattern.compile("\\{([^{}]*)}");
    private static final Map<String, Function<Device, Object>> VARIABLES = Map.of(
            "ip", device -> bracketed(device.ip()),
            "port", Device::port,
            "replication_ip", device -> bracketed(device.replicationIp()),
            "replication_port", Device::replicationPort,
            "region", Device::region,
            "zone", Device::zone,
            "device", Device::name,
            "meta", Device::meta);

    /** The file has not arrived. */
    static final class Failure extends IOException {
        Failure(String message) {
            super(message);
        }
    }

    private final String template;
    private final Duration connectTimeout;
    private final Duration silenceTimeout;

    Rsync(Section conf, Duration connectTimeout, Duration silenceTimeout) {
        this.connectTimeout = connectTimeout;
        this.silenceTimeout = silenceTimeout;
        template = conf.text(SETTING, "").replaceFirst("/+$", "");
        for (Matcher variable = VARIABLE.matcher(template); variable.find(); ) {
            if (!VARIABLES.containsKey(variable.group(1))) {
                throw conf.problem(
                        SETTING,
                        "holds " + variable.group() + "; use one of "
                                + VARIABLES.keySet().stream().sorted().toList());
            }
        }
    }

    /** Where rsync is told to put a file of this name. */
    String destination(DatabaseKind kind, Device device, String name) {
        String module = template.isEmpty() ? "{replication_ip}::" + kind.label() : template;
        for (var variable : VARIABLES.entrySet()) {
            module = module.replace(
                    "{" + variable.getKey() + "}",
                    variable.getValue().apply(device).toString());
        }
        return module + "/" + device.name() + "/tmp/" + name;
    }

    void copy(Path file, String destination, Duration limit) throws IOException {
        Process rsync = start(file, destination);
        try {
            if (!rsync.waitFor(limit)) {
                throw new Failure("rsync took more than " + limit.toSeconds() + " s");
            }
            if (rsync.exitValue() != 0) {
                String complaint = Text.decode(rsync.getInputStream().readNBytes(MAX_COMPLAINT));
                throw new Failure("rsync failed; check " + SETTING + ", and the rsync daemon on that node: "
                        + complaint.lines().findFirst().orElse("status " + rsync.exitValue()));
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        } finally {
            rsync.destroyForcibly();
        }
    }

    private Process start(Path file, String destination) throws IOException {
        var command = new ProcessBuilder(
                "rsync",
                "--quiet",
                "--no-motd",
                "--whole-file",
                // A copy that an earlier attempt left there may have this one's size and time.
                "--ignore-times",
                "--contimeout=" + wholeSeconds(connectTimeout),
                "--timeout=" + wholeSeconds(silenceTimeout),
                "--",
                file.toAbsolutePath().toString(),
                destination);
        try {
            Process rsync = command.redirectErrorStream(true).start();
            rsync.getOutputStream().close();
            return rsync;
        } catch (IOException e) {
            throw new Failure("rsync cannot be run; install it, as Swift nodes take databases in no other way: "
                    + e.getMessage());
        }
    }

    /** Never zero, which to rsync means no limit. */
    private static long wholeSeconds(Duration time) {
        return Math.max(1, Math.ceilDiv(time.toMillis(), 1000));
    }

    private static String bracketed(String host) {
        return host.contains(":") ? "[" + host + "]" : host;
    }
}
