package org.needletail.it.faults.real;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.needletail.it.faults.Blueprint;
import org.needletail.it.fixture.Programs;
import org.needletail.transport.Endpoint;

/** {@code needletail serve} for one host, with its daemons, through its deaths and restarts. */
final class Server {
    private static final Duration LONGEST_START = Duration.ofMinutes(3);

    /** For a quick start, since there are hundreds. */
    private static final String JAVA_OPTIONS = "-Xmx256m -XX:+UseSerialGC -XX:TieredStopAtLevel=1 -XX:-UsePerfData"
            + " -XX:+AutoCreateSharedArchive -XX:SharedArchiveFile=";

    private final int host;
    private final Blueprint blueprint;
    private Process process;

    Server(int host, Blueprint blueprint) {
        this.host = host;
        this.blueprint = blueprint;
    }

    Path log() {
        return blueprint.root().resolve("host-" + host + ".log");
    }

    /** Does nothing if it is running. A process that has died by itself fails the test. */
    void start() throws IOException {
        if (process == null) {
            List<String> command = new ArrayList<>(Namespaces.enter(host));
            command.addAll(List.of(Programs.LAUNCHER, "serve"));
            blueprint.confs(host).forEach(conf -> command.add(conf.toString()));
            var builder = new ProcessBuilder(command)
                    .redirectErrorStream(true)
                    .redirectOutput(ProcessBuilder.Redirect.appendTo(log().toFile()));
            Path classes = blueprint.root().resolve(Blueprint.NODES.contains(host) ? "node.jsa" : "proxy.jsa");
            builder.environment().put("JAVA_OPTS", JAVA_OPTIONS + classes + " -Djava.io.tmpdir=" + blueprint.root());
            process = builder.start();
        }
    }

    void awaitListening() throws InterruptedException {
        Endpoint first = Namespaces.addressOf(host);
        var last = new InetSocketAddress(
                first.host(), first.port() + blueprint.confs(host).size() - 1);
        for (long deadline = System.nanoTime() + LONGEST_START.toNanos(); ; Thread.sleep(50)) {
            try (var probe = new Socket()) {
                probe.connect(last, 1000);
                return;
            } catch (IOException notYet) {
                if (!process.isAlive() || System.nanoTime() - deadline > 0) {
                    throw new AssertionError("host " + host + " does not listen; see " + log(), notYet);
                }
            }
        }
    }

    /** One command for all, so that they get it at the same moment. */
    static void signal(String signal, List<Server> servers) {
        Shell.run(
                "kill -" + signal + " \"$@\"",
                servers.stream().map(server -> server.process.pid()).toArray());
    }

    int awaitExit() throws InterruptedException {
        int status = process.waitFor();
        process = null;
        return status;
    }
}
