package org.needletail.it.takeover;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.common.Md5;
import org.needletail.it.fixture.DevProcess;
import org.needletail.it.fixture.Ports;
import org.needletail.it.fixture.Programs;
import org.needletail.node.tasks.TaskGroup;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;

/** {@code -Drelease} is the launcher of an earlier release. {@code .ci/faults upgrade} builds one. */
@Tag("full")
@EnabledIfSystemProperty(named = "release", matches = ".+")
class RollingUpgradeTest {
    private static final String QUICK_START = "-Xmx256m -XX:+UseSerialGC -XX:TieredStopAtLevel=1";
    private static final int CLIENTS = 4;

    @TempDir
    Path root;

    private final int port = Ports.freeRange();
    private final List<Integer> proxyPorts = List.of(port, port + 8);
    private final Map<String, Process> hosts = new HashMap<>();
    /** As a load balancer does, the test lets a proxy's requests end before it stops it. */
    private final List<ReadWriteLock> inService = List.of(new ReentrantReadWriteLock(), new ReentrantReadWriteLock());

    private final List<Client> proxies = proxyPorts.stream().map(Client::new).toList();
    private final AtomicInteger rounds = new AtomicInteger();
    private final List<Future<?>> load = new ArrayList<>();
    private volatile boolean stopping;

    @AfterEach
    void endProcesses() {
        proxies.forEach(Client::close);
        hosts.values().forEach(process -> process.destroyForcibly().onExit().join());
    }

    @Test
    void hostsAreUpgradedOneAtATimeWithNoFailedRequestAndThenThePromiseHolds() throws Exception {
        String release = System.getProperty("release");
        new DevProcess(release, root, port, Map.of()).close();
        Files.writeString(
                root.resolve("etc/proxy-2.conf"),
                Files.readString(root.resolve("etc/proxy.conf"))
                        .replace("bind_port = " + port, "bind_port = " + proxyPorts.getLast())
                        .replace("[console]", "[unused]"));
        List<String> order = List.of("proxy", "1", "2", "3", "4", "proxy-2");
        for (String host : order) {
            start(release, host);
        }
        proxies.forEach(proxy -> proxy.login("test:tester", "testing"));
        List.of("rep3", "ec42")
                .forEach(policy -> proxies.getFirst()
                        .put(policy, new byte[0], "X-Storage-Policy", policy)
                        .expect(201));

        try (var clients = Executors.newVirtualThreadPerTaskExecutor()) {
            IntStream.range(0, CLIENTS).forEach(client -> load.add(clients.submit(() -> work(client))));
            try {
                for (String host : order) {
                    awaitRounds();
                    upgrade(host);
                    if (host.equals("2")) {
                        proxies.getFirst()
                                .put("rep3/conditional", new byte[0], "If-Match", "*")
                                .expect(501);
                    }
                }
                awaitRounds();
            } finally {
                stopping = true;
            }
        }
        for (Future<?> client : load) {
            client.get();
        }

        for (String policy : List.of("rep3", "ec42")) {
            proxies.getFirst().put(policy + "/lock", Data.bytes("free")).expect(201);
            List<Integer> statuses = TaskGroup.map(
                    IntStream.range(0, 12).boxed().toList(),
                    12,
                    i -> proxies.get(i % 2)
                            .put(policy + "/lock", Data.bytes("held by " + i), "If-Match", Md5.hex(Data.bytes("free")))
                            .status());
            assertThat(statuses).containsOnlyOnce(201).isSubsetOf(201, 409, 412);
        }
        assertThat(Programs.attempt(Map.of(), root, Programs.LAUNCHER, "status", "etc/proxy.conf")
                        .output())
                .contains("strong")
                .doesNotContain("mixed");
        System.out.println(rounds + " rounds of requests, and none failed");
    }

    private void work(int client) {
        for (int round = 0; !stopping; round++) {
            int proxy = (client + round) % 2;
            if (inService.get(proxy).readLock().tryLock()) {
                try {
                    playRound(proxies.get(proxy), round % 4 < 2 ? "rep3" : "ec42", client + "-" + round);
                    rounds.incrementAndGet();
                } finally {
                    inService.get(proxy).readLock().unlock();
                }
            }
        }
    }

    /** It asks for no more than eventual consistency gives. */
    private static void playRound(Client proxy, String policy, String name) {
        byte[] bytes = Data.random(5000, name.hashCode());
        proxy.put(policy + "/" + name, bytes).expect(201);
        assertThat(proxy.get(policy + "/" + name).expect(200).bytes()).isEqualTo(bytes);
        assertThat(proxy.get(policy + "?limit=5").status()).isIn(200, 204);
        proxy.put(policy, new byte[0]).expect(202);
        proxy.put(policy + "/" + name, bytes).expect(201);
        proxy.delete(policy + "/" + name).expect(204);
    }

    private void awaitRounds() {
        int goal = rounds.get() + 30;
        await().atMost(Duration.ofMinutes(2))
                .until(() -> rounds.get() >= goal || load.stream().anyMatch(Future::isDone));
    }

    private void upgrade(String host) throws IOException {
        Lock drained = host.startsWith("proxy")
                ? inService.get(host.equals("proxy") ? 0 : 1).writeLock()
                : new ReentrantLock();
        drained.lock();
        try {
            hosts.get(host).destroy();
            hosts.get(host).onExit().join();
            start(Programs.LAUNCHER, host);
            if (host.startsWith("proxy")) {
                proxies.get(host.equals("proxy") ? 0 : 1).login("test:tester", "testing");
            }
        } finally {
            drained.unlock();
        }
    }

    private void start(String launcher, String host) throws IOException {
        List<String> command = new ArrayList<>(List.of(launcher, "serve"));
        (host.startsWith("proxy")
                        ? Stream.of(host)
                        : Stream.of("object-", "container-", "account-").map(kind -> kind + host))
                .forEach(conf ->
                        command.add(root.resolve("etc/" + conf + ".conf").toString()));
        var builder = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(ProcessBuilder.Redirect.appendTo(
                        root.resolve(host + ".log").toFile()));
        builder.environment().put("JAVA_OPTS", QUICK_START);
        hosts.put(host, builder.start());
        int last = host.startsWith("proxy")
                ? proxyPorts.get(host.equals("proxy") ? 0 : 1)
                : port + 10 * Integer.parseInt(host) + 2;
        try (var probe = new Client(last)) {
            await().atMost(Duration.ofMinutes(2))
                    .ignoreExceptions()
                    .until(() -> probe.get("/healthcheck").status() == 200);
        }
    }
}
