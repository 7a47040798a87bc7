package org.needletail.gateway.server;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.security.PublicKey;
import java.time.InstantSource;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.conf.Section;
import org.needletail.gateway.chunk.ChunkCipher;
import org.needletail.gateway.chunk.KeyFiles;
import org.needletail.gateway.workers.DriverConf;
import org.needletail.gateway.workers.Supervisor;
import org.needletail.node.disk.Flock;
import org.needletail.transport.EventLoops;
import org.needletail.transport.HttpServer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A running replica gateway. */
public final class Gateway implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Gateway.class);
    private static final String SECTION = "gateway";

    /** What to close, last opened first. */
    private final Deque<Runnable> parts = new ArrayDeque<>();

    private int port;

    private Gateway() {}

    /** Starts the workers and then listens, or throws {@link ConfigException}. */
    public static Gateway start(ConfFile file, InstantSource clock) throws IOException, InterruptedException {
        if (!file.has(SECTION)) {
            throw new ConfigException(file.path() + " has no [" + SECTION + "]; give the gateway's own conf");
        }
        var gateway = new Gateway();
        try {
            gateway.open(file, file.section(SECTION), clock);
            return gateway;
        } catch (IOException | InterruptedException | RuntimeException e) {
            gateway.close();
            throw e;
        }
    }

    private void open(ConfFile file, Section conf, InstantSource clock) throws IOException, InterruptedException {
        String name = conf.require("name");
        var address =
                new InetSocketAddress(conf.text("bind_ip", "0.0.0.0"), conf.requireInteger("bind_port", 0, 65_535));
        DriverConf driver = DriverConf.from(conf);
        Map<String, PublicKey> senders = senders(file);
        if (conf.find("cert_file").isPresent()) {
            throw conf.problem("cert_file", "asks for TLS; remove it, and end TLS in a load balancer or a CDN");
        }

        Path state = conf.path("state_dir", conf.require("state_dir"));
        Flock lock = Flock.take(state.resolve("lock"), Flock.EXCLUSIVE | Flock.NO_WAIT)
                .orElseThrow(
                        () -> conf.problem("state_dir", "is in use by another gateway; stop that, or choose another"));
        parts.push(lock::close);
        var admission = new SignedPostCheck(
                name,
                senders,
                new ReplayGuard(state.resolve("nonces"), clock),
                conf.integer(
                        "max_chunk_size",
                        (16 << 20) + ChunkCipher.MAX_OVERHEAD,
                        1,
                        (64 << 20) + ChunkCipher.MAX_OVERHEAD));
        var cache = new ChunkCache(state.resolve("cache"), conf.number("cache_size", 1L << 30, 0, Long.MAX_VALUE));
        var supervisor = new Supervisor(driver);
        parts.push(supervisor::close);
        var loops = new EventLoops();
        parts.push(loops::close);
        var routes = new GatewayRoutes(admission, new ChunkStore(supervisor, cache));
        try {
            HttpServer server = HttpServer.start(loops, address, conf.seconds("client_timeout", 60), routes);
            parts.push(server::close);
            port = server.address().getPort();
        } catch (IOException e) {
            throw conf.problem(
                    "bind_port",
                    "cannot be used: " + address + " gives '" + e.getMessage()
                            + "'; stop what is listening there, or choose another address");
        }
        LOG.info("Gateway {} listens on {}:{}, with driver {}", name, address.getHostString(), port, driver.name());
    }

    private static Map<String, PublicKey> senders(ConfFile file) {
        String prefix = "sender:";
        Map<String, PublicKey> senders = new HashMap<>();
        for (String section : file.sectionNames()) {
            if (section.startsWith(prefix)) {
                senders.put(
                        section.substring(prefix.length()),
                        KeyFiles.publicKey(file.section(section), "public_key_file"));
            }
        }
        if (senders.isEmpty()) {
            LOG.warn("{} has no [sender:NAME], so the gateway only serves reads", file.path());
        }
        return senders;
    }

    public int port() {
        return port;
    }

    @Override
    public synchronized void close() {
        while (!parts.isEmpty()) {
            parts.pop().run();
        }
    }
}
