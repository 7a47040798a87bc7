package org.needletail.cli;

import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "serve",
        description = "Runs, in one process, the servers and daemons that Swift-style confs name.",
        footerHeading = "%nExamples:%n",
        footer = {"  needletail serve /etc/swift/proxy-server.conf", "  needletail serve /etc/swift/*-server.conf"})
final class ServeCommand implements Callable<Integer> {
    private static final Duration DRAIN_TIMEOUT = Duration.ofSeconds(30);

    /** Closing waits for daemons and files, which a device that has hung never gives back. */
    private static final Duration STOP_TIMEOUT = DRAIN_TIMEOUT.plusSeconds(5);

    @Parameters(arity = "1..*", paramLabel = "CONF", description = "A server's conf file, or its conf.d folder.")
    List<Path> confs = new ArrayList<>();

    @Option(names = "--no-daemons", description = "Runs the servers alone.")
    boolean noDaemons;

    @Override
    public Integer call() throws InterruptedException {
        Logs.toConsole(confs.getFirst());
        serveUntilSignalled(confs, !noDaemons, Reach.CALLS, _ -> {}, () -> {});
        return 0;
    }

    /** How the servers of one process reach each other. */
    enum Reach {
        CALLS,
        SOCKETS
    }

    static void serveUntilSignalled(
            List<Path> confs, boolean daemons, Reach reach, Consumer<ServerProcess> whenReady, Runnable whenStopped)
            throws InterruptedException {
        var host = new ServerProcess(confs, InstantSource.system());
        Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(host, whenStopped)));
        host.listen();
        if (reach == Reach.CALLS) {
            host.callOwnServers();
        }
        if (daemons) {
            host.startDaemons();
        }
        HangUpSignal.handle(host::reload);
        HeapTrimmer.start();
        whenReady.accept(host);
        Thread.currentThread().join();
    }

    private static void stop(ServerProcess host, Runnable whenStopped) {
        Thread stopping = Thread.ofPlatform().daemon().name("stop").start(() -> {
            host.drain(DRAIN_TIMEOUT);
            host.close();
            whenStopped.run();
            // This line also flushes those of the last requests.
            LoggerFactory.getLogger(ServeCommand.class).info("Stopped");
        });
        try {
            if (!stopping.join(STOP_TIMEOUT)) {
                LoggerFactory.getLogger(ServeCommand.class)
                        .warn("Stopped, though some work has not ended; a device may have hung");
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
