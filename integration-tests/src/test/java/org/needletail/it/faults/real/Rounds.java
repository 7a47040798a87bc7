package org.needletail.it.faults.real;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.needletail.common.conf.DiskFormatName;
import org.needletail.it.faults.Blueprint;
import org.needletail.it.faults.Caller;
import org.needletail.it.faults.ContainerRaces;
import org.needletail.it.faults.Inspector;
import org.needletail.it.faults.check.History;
import org.needletail.it.faults.check.Violation;
import org.needletail.it.faults.check.Write;
import org.needletail.testkit.Client;

/**
 * Runs a cluster of real processes under load, through rounds of one fault each. It is a program of its own, because it
 * must be inside the namespaces that it makes.
 */
final class Rounds {
    private static final int PROXY = Blueprint.PROXIES.getFirst();
    private static final List<Integer> HOSTS =
            Stream.concat(Blueprint.NODES.stream(), Blueprint.PROXIES.stream()).toList();
    private static final List<String> SMALL_DEVICES = List.of("d11", "d12", "d21", "d32");
    private static final Duration LONGEST_REPAIR = Duration.ofMinutes(10);

    /** With no reserve, it is the kernel that refuses a write. */
    private static final String SETTINGS = """
            node_timeout = 5
            conn_timeout = 2
            error_suppression_interval = 1
            fallocate_reserve = 0
            disk_threads = 2
            """;

    enum Fault {
        KILL,
        STOP,
        PARTITION,
        FULL_DISK
    }

    private final Random random;
    private final History history = new History(Duration.ZERO, true);
    private final ContainerRaces races = new ContainerRaces();
    private final List<Caller> callers;
    private final Map<Integer, Server> servers = new TreeMap<>();
    private final List<SmallDisk> smallDisks = new ArrayList<>();
    private final AtomicInteger ids = new AtomicInteger();
    private final Caller caller;
    private final Inspector inspector;

    /** The arguments are a folder, a seed, the number of kills, the number of rounds of each other fault, how far to count, and the disk format. */
    public static void main(String[] arguments) throws Exception {

        List<Fault> faults = new ArrayList<>();
        for (Fault fault : Fault.values()) {
            faults.addAll(Collections.nCopies(Integer.parseInt(arguments[fault == Fault.KILL ? 2 : 3]), fault));
        }
        // In a long run the daemons have more to go through, and would leave a small machine no time for the load.
        int interval = Math.clamp(faults.size() / 5, 4, 40);
        new Rounds(Path.of(arguments[0]), Long.parseLong(arguments[1]), interval, DiskFormatName.valueOf(arguments[5]))
                .run(faults, Integer.parseInt(arguments[4]));
    }

    private Rounds(Path root, long seed, int interval, DiskFormatName format) throws IOException {
        random = new Random(seed);
        Namespaces.create(HOSTS);
        var blueprint = new Blueprint(root, Namespaces::addressOf);
        blueprint.create(seed, SETTINGS + "interval = " + interval + "\n", true);
        blueprint.setFormat(format);
        SMALL_DEVICES.forEach(
                device -> smallDisks.add(SmallDisk.mount(blueprint.folderOf(device), root.resolve(device + ".img"))));
        HOSTS.forEach(host -> servers.put(host, new Server(host, blueprint)));
        callers = Blueprint.PROXIES.stream()
                .map(proxy -> new Caller(
                        new Client(Namespaces.addressOf(proxy)), history, InstantSource.system(), Duration.ZERO))
                .toList();
        caller = callers.getFirst();
        inspector = new Inspector(blueprint, caller);
    }

    private void run(List<Fault> faults, int count) throws Exception {
        warmUp();
        long withoutFaults = acknowledgedPuts();
        Collections.shuffle(faults, random);
        for (int round = 0; round < faults.size(); round++) {
            List<String> names = namesFor(round);
            String what = suffer(faults.get(round), names);
            startAll();
            require(history.judge());
            require(inspector.afterFaults(names));
            System.out.printf("round %d: %s; %s%n", round + 1, what, tally());
        }
        assertThat(acknowledgedPuts() - withoutFaults).isGreaterThanOrEqualTo(faults.size());
        require(inspector.afterFaults(history.names()));
        System.out.println("every name reads as it should before repair");
        require(awaitRepair());
        require(history.judge());
        require(races.judge(caller.client()));
        for (String container : Blueprint.CONTAINERS) {
            countWhileNodesDie(container + "/counter", count / Blueprint.CONTAINERS.size());
        }
        System.out.printf("passed: %d names, %s%n", history.names().size(), tally());
    }

    private void countWhileNodesDie(String name, int goal) throws Exception {
        try (var counter = new Counter(callers.stream().map(Caller::client).toList(), name, goal)) {
            while (!counter.isDone()) {
                counter.await(10);
                end("KILL", List.of(Blueprint.NODES.get(random.nextInt(Blueprint.NODES.size()))));
                counter.await(10);
                startAll();
            }
        }
    }

    /** A node and the proxy stop in good order once, at which Java saves their classes for later starts. */
    private void warmUp() throws IOException, InterruptedException {
        startAll();
        callers.forEach(each -> each.client().login("test:tester", "only-for-faults"));
        caller.createContainers();
        try (var load = new Load(callers, namesFor(0), random, ids)) {
            load.await(30);
        }
        end("TERM", List.of(Blueprint.NODES.getFirst(), PROXY));
        startAll();
    }

    /** Each name is in use for a few rounds, and must then last through all the others. */
    private static List<String> namesFor(int round) {
        return IntStream.range(round / 2, round / 2 + 2)
                .boxed()
                .flatMap(number -> Stream.concat(
                                Blueprint.CONTAINERS.stream(),
                                Stream.of(Blueprint.FEATURES.get(number % Blueprint.FEATURES.size())))
                        .map(container -> container + "/o" + number))
                .toList();
    }

    private String suffer(Fault fault, List<String> names) throws IOException, InterruptedException {
        List<Integer> hosts = victims(fault);
        int id = ids.incrementAndGet();
        try (var load = new Load(callers, names, random, ids);
                var beside = Executors.newVirtualThreadPerTaskExecutor()) {
            beside.execute(() -> races.play(
                    id, callers.get(id % 2).client(), callers.get(1 - id % 2).client()));
            load.await(1 + random.nextInt(6));
            switch (fault) {
                case KILL -> {
                    end("KILL", hosts);
                    load.await(2);
                }
                case STOP -> {
                    Server.signal("STOP", serversOf(hosts));
                    load.await(6);
                    Server.signal("CONT", serversOf(hosts));
                }
                case PARTITION -> {
                    List<Integer> others =
                            HOSTS.stream().filter(host -> !hosts.contains(host)).toList();
                    hosts.forEach(host -> Namespaces.cutOff(host, others));
                    load.await(6);
                    hosts.forEach(Namespaces::rejoin);
                }
                case FULL_DISK -> {
                    for (SmallDisk disk : smallDisks) {
                        disk.fill(2 + random.nextInt(12));
                    }
                    load.await(40);
                    for (SmallDisk disk : smallDisks) {
                        disk.free();
                    }
                }
            }
        }
        return fault + " " + (fault == Fault.FULL_DISK ? SMALL_DEVICES : hosts);
    }

    /** Mostly one host, at times two, and now and then a kill takes all. */
    private List<Integer> victims(Fault fault) {
        List<Integer> hosts = new ArrayList<>(fault == Fault.KILL ? HOSTS : Blueprint.NODES);
        Collections.shuffle(hosts, random);
        int roll = random.nextInt(40);
        return hosts.subList(0, roll == 0 && fault == Fault.KILL ? hosts.size() : roll < 5 ? 2 : 1);
    }

    private void end(String signal, List<Integer> hosts) throws InterruptedException {
        Server.signal(signal, serversOf(hosts));
        for (Server server : serversOf(hosts)) {
            assertThat(server.awaitExit()).isEqualTo(signal.equals("KILL") ? 128 + 9 : 128 + 15);
        }
    }

    private List<Server> serversOf(List<Integer> hosts) {
        return hosts.stream().map(servers::get).toList();
    }

    private void startAll() throws IOException, InterruptedException {
        for (Server server : servers.values()) {
            server.start();
        }
        for (Server server : servers.values()) {
            server.awaitListening();
        }
    }

    /** The daemons are at work meanwhile, so only what is still wrong in the end counts. */
    private List<Violation> awaitRepair() throws IOException, InterruptedException {
        for (long deadline = System.nanoTime() + LONGEST_REPAIR.toNanos(); ; Thread.sleep(3000)) {
            boolean last = System.nanoTime() - deadline > 0;
            try {
                List<Violation> violations = inspector.afterRepair();
                if (violations.isEmpty() || last) {
                    return violations;
                }
            } catch (NoSuchFileException moved) {
                if (last) {
                    throw moved;
                }
            }
        }
    }

    private void require(List<Violation> violations) {
        for (Violation violation : violations) {
            System.out.println(violation);
            history.writesTo(violation.name()).forEach(write -> System.out.println("  " + write));
        }
        assertThat(violations).isEmpty();
    }

    private long acknowledgedPuts() {
        return history.writes().stream()
                .filter(write -> write.method() == Write.Method.PUT && write.isAcknowledged())
                .count();
    }

    private String tally() {
        List<Write> writes = history.writes();
        return writes.size() + " writes, "
                + writes.stream().filter(Write::isAcknowledged).count() + " acknowledged";
    }
}
