package org.needletail.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.needletail.common.Text;
import org.needletail.common.conf.ConfFile;
import org.needletail.lifepoints.layer.Layers;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.TestClock;
import org.needletail.testkit.TestStore;
import org.needletail.testkit.memory.MemoryCluster;
import org.needletail.transport.Capacity;
import org.needletail.transport.EventLoops;
import org.needletail.transport.HttpServer;

/** A development cluster's pipeline on a real socket, over the in-memory layers. */
final class MemoryProxy implements TestStore {
    private final Map<String, String> confs = new HashMap<>(Map.of("swift.conf", MemoryCluster.SWIFT_CONF));
    private final EventLoops loops = new EventLoops();
    private final Path etc;
    private HttpServer server;
    private Client client;
    MemoryCluster memory;

    private MemoryProxy() throws IOException {
        etc = Files.createTempDirectory("needletail-");
        try (InputStream conf = MemoryProxy.class.getResourceAsStream("proxy.conf")) {
            confs.put("proxy.conf", Text.read(conf));
        }
    }

    /** Not yet started. */
    static MemoryProxy create() {
        try {
            return new MemoryProxy();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static MemoryProxy started() {
        return create().startAll();
    }

    MemoryProxy edit(String conf, String text, String replacement) {
        assertThat(confs.get(conf)).contains(text);
        confs.put(conf, confs.get(conf).replace(text, replacement));
        return this;
    }

    MemoryProxy withProxySections(String sections) {
        return edit("proxy.conf", "[app:proxy-server]", sections + "\n[app:proxy-server]");
    }

    @Override
    public MemoryProxy startAll() {
        try {
            memory = new MemoryCluster(etc, confs.get("swift.conf"));
            var proxy = new ProxyService(
                    conf(),
                    memory.environment,
                    new Layers(memory.environment, memory.objects, memory.containers),
                    _ -> {
                        throw new AssertionError("this module has no S3");
                    });
            server = HttpServer.start(
                    loops,
                    new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
                    Duration.ofMinutes(1),
                    null,
                    Capacity.ofProxy(),
                    proxy.handler());
            return this;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    ConfFile conf() throws IOException {
        return ConfFile.read(Files.writeString(etc.resolve("proxy.conf"), confs.get("proxy.conf")));
    }

    @Override
    public int port() {
        return server.address().getPort();
    }

    @Override
    public TestClock clock() {
        return memory.clock;
    }

    @Override
    public Client client() {
        if (client == null) {
            client = new Client(port()).login("test:tester", "testing");
        }
        return client;
    }

    @Override
    public void close() throws IOException {
        if (client != null) {
            client.close();
        }
        if (server != null) {
            server.close();
        }
        loops.close();
        Data.deleteTree(etc);
    }
}
