package org.needletail.it.faults.sim;

import static org.needletail.it.faults.Blueprint.NODES;
import static org.needletail.it.faults.Blueprint.PROXIES;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.needletail.cluster.queue.PartsQueue;
import org.needletail.common.conf.DiskFormatName;
import org.needletail.common.conf.Policy;
import org.needletail.common.conf.SwiftConf;
import org.needletail.it.faults.Blueprint;
import org.needletail.it.faults.Caller;
import org.needletail.it.faults.ContainerRaces;
import org.needletail.it.faults.Inspector;
import org.needletail.it.faults.check.History;
import org.needletail.it.faults.check.PartsCheck;
import org.needletail.it.faults.check.Violation;
import org.needletail.it.faults.disk.DiskState;
import org.needletail.it.faults.disk.Luck;
import org.needletail.it.faults.disk.Storage;
import org.needletail.it.fixture.Ports;
import org.needletail.it.fixture.Records;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.Folders;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.transport.Endpoint;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Carries out one seed's {@link Plan} on a new cluster. */
final class Simulation implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Simulation.class);
    private static final int MAX_REPAIR_ROUNDS = 8;

    /** Nothing waits long for a straggler, and nothing times out merely because the machine is busy. */
    private static final String SETTINGS = """
            conn_timeout = 30
            node_timeout = 30
            post_quorum_timeout = 0.005
            concurrency_timeout = 0.005
            container_update_timeout = 0.1
            replication_lock_timeout = 0
            walk_interval = 0
            disk_threads = 2
            """;

    final History history;

    private final Plan plan;
    private final Blueprint blueprint;
    private final Random luck;
    private final SimulatedClock clock = new SimulatedClock();
    private final Network network;
    private final Map<Integer, Machine> machines = new TreeMap<>();
    private final Map<Integer, Caller> callers = new TreeMap<>();
    private final Inspector inspector;
    private final ContainerRaces races = new ContainerRaces();

    /** The seed decides where names go, and what a power cut keeps. */
    Simulation(long seed, Plan plan, Path root) throws IOException {
        this.plan = plan;
        history = new History(Plan.MAX_SKEW, plan.strong);
        luck = new Random(seed);
        int ports = Ports.freeRange();
        blueprint = new Blueprint(root, host -> new Endpoint("127.0.0.1", ports + 3 * host));
        blueprint.create(seed, SETTINGS, plan.lifepoints);
        if (!plan.strong) {
            blueprint.makeEventual();
        }
        network = new Network(server -> (server.port() - ports) / 3);
        for (int host : Stream.concat(NODES.stream(), PROXIES.stream()).toList()) {
            machines.put(host, new Machine(host, blueprint, network, clock, this::pickFormat));
        }
        for (int proxy : PROXIES) {
            Duration skew = proxy == PROXIES.getFirst() ? Duration.ZERO : plan.proxySkew;
            machines.get(proxy).skew(skew);
            var client = new Client(
                    network.route(Network.CLIENTS, blueprint.addresses().apply(proxy))
                            .port());
            callers.put(proxy, new Caller(client, history, clock, skew));
        }
        inspector = new Inspector(blueprint, callers.get(PROXIES.getFirst()));
    }

    private void pickFormat() throws IOException {
        boolean records =
                plan.format == Plan.Format.CHANGING ? luck.nextInt(3) > 0 : plan.format == Plan.Format.NEEDLETAIL;
        blueprint.setFormat(records ? DiskFormatName.NEEDLETAIL : DiskFormatName.SWIFT);
    }

    /** Stops at the first step that shows a violation. */
    List<Violation> run() throws IOException, InterruptedException {
        mend();
        callers.values().forEach(caller -> caller.client().login("test:tester", "only-for-faults"));
        callers.get(PROXIES.getFirst()).createContainers();
        for (Step step : plan.steps) {
            LOG.info("{} at {}", step, clock.instant());
            List<Violation> violations = new ArrayList<>(take(step));
            violations.addAll(history.judge());
            if (!violations.isEmpty()) {
                return violations;
            }
        }
        return plan.bucket().isPresent() && plan.steps.getLast() instanceof Step.Heal
                ? checkParts(plan.bucket().get())
                : List.of();
    }

    /** The collector takes no part that an object needs, and in the end all the others. */
    private List<Violation> checkParts(String bucket) throws IOException, InterruptedException {
        var check = new PartsCheck(
                callers.get(PROXIES.getFirst()).s3(),
                bucket,
                blueprint.devices(),
                SwiftConf.read(blueprint.etc()).policies().all());
        check.abortUploads();
        collectParts();
        List<Violation> violations = heal();
        if (!violations.isEmpty()) {
            return violations;
        }
        check.deleteVersions();
        collectParts();
        runEverywhere("object-auditor");
        return check.orphans();
    }

    /** On the proxy whose clock is ahead, since it need not wait for the other's rows to age. */
    private void collectParts() throws InterruptedException {
        for (int pass = 0; pass < 3; pass++) {
            machines.get(plan.proxySkew.isNegative() ? PROXIES.getFirst() : PROXIES.getLast())
                    .runOnce("part-collector");
            clock.skip(PartsQueue.GRACE.plusSeconds(1));
        }
    }

    private List<Violation> take(Step step) throws IOException, InterruptedException {
        switch (step) {
            case Step.Work work -> work(work);
            case Step.Crash crash -> machines.get(crash.witness()).storage.after(crash.after(), () -> crash(crash));
            case Step.BadLinks links -> links.from().forEach(from -> links.to().forEach(to -> spoil(from, to, links)));
            case Step.BadDisks disks ->
                disks.devices()
                        .forEach(device -> storageOf(device)
                                .after(disks.after(), () -> storageOf(device).set(device, disks.condition())));
            case Step.Rot rot -> whileOff(rot.device(), () -> Rot.spread(blueprint.folderOf(rot.device()), rot.seed()));
            case Step.ReplaceDisk disk ->
                whileOff(disk.device(), () -> storageOf(disk.device()).replace(disk.device()));
            case Step.Reweigh ring -> {
                history.lostADevice(clock.instant());
                blueprint.reweigh(ring.device(), ring.weight());
                // Servers look at their rings once a second, so some of them are still behind after this.
                clock.skip(Duration.ofMillis(700));
            }
            case Step.Skew skew -> machines.get(skew.node()).skew(skew.ahead());
            case Step.Skip skip -> clock.skip(skip.time());
            case Step.Mend _ -> mend();
            case Step.Inspect inspect -> {
                return inspect(inspect.without());
            }
            case Step.Heal _ -> {
                return heal();
            }
        }
        return List.of();
    }

    private void work(Step.Work work) throws IOException, InterruptedException {
        List<Callable<Object>> tasks = new ArrayList<>();
        work.calls()
                .forEach(call -> tasks.add(
                        Executors.callable(() -> callers.get(call.proxy()).perform(call.operation()))));
        work.containerRaces()
                .forEach(id -> tasks.add(Executors.callable(() -> races.play(
                        id,
                        callers.get(PROXIES.get(id % 2)).client(),
                        callers.get(PROXIES.get(1 - id % 2)).client()))));
        List<Step.Pass> passes = new ArrayList<>(work.passes());
        if (plan.format == Plan.Format.CHANGING) {
            NODES.forEach(node -> passes.add(new Step.Pass(node, "object-converter")));
        }
        passes.forEach(pass -> tasks.add(() -> {
            machines.get(pass.node()).runOnce(pass.daemon());
            return pass;
        }));
        try (var threads = Executors.newVirtualThreadPerTaskExecutor()) {
            for (Future<Object> task : threads.invokeAll(tasks)) {
                task.get();
            }
        } catch (ExecutionException e) {
            throw new IllegalStateException(e.getCause());
        }
        settle();
    }

    private void crash(Step.Crash crash) {
        LOG.info("Hosts {} die", crash.hosts());
        // All are silent before any can notice that another has gone.
        crash.hosts().forEach(network::unplug);
        for (int host : crash.hosts()) {
            switch (crash.death()) {
                case KILL -> machines.get(host).kill();
                case POWER_CUT_FORGETS_ALL -> machines.get(host).cutPower(Luck.NONE);
                case POWER_CUT_FORGETS_SOME -> machines.get(host).cutPower(luck::nextBoolean);
            }
        }
    }

    private void spoil(int from, int to, Step.BadLinks fault) {
        network.link(from, to).set(fault.state(), fault.after());
        if (fault.split()) {
            network.link(to, from).set(fault.state(), fault.after());
        }
    }

    /** Has a device lose data while its node is stopped. */
    private void whileOff(String device, Disk.Action loss) throws IOException, InterruptedException {
        history.lostADevice(clock.instant());
        Machine machine = machines.get(Blueprint.nodeOf(device));
        machine.kill();
        machine.bury();
        loss.run();
        machine.start();
    }

    /** The faults that were still waiting for their moment happen now. */
    private void settle() throws IOException, InterruptedException {
        machines.values().forEach(machine -> machine.storage.springTraps());
        for (Machine machine : machines.values()) {
            machine.bury();
        }
    }

    private void mend() throws IOException, InterruptedException {
        settle();
        for (Machine machine : machines.values()) {
            machine.storage.mend();
            machine.start();
        }
        network.mend();
    }

    private List<Violation> inspect(List<String> without) {
        without.forEach(device -> storageOf(device).set(device, DiskState.DEAD));
        List<Violation> violations = new ArrayList<>(inspector.afterFaults(history.names()));
        violations.addAll(races.judge(callers.get(PROXIES.getFirst()).client()));
        without.forEach(device -> storageOf(device).mend());
        return violations;
    }

    private List<Violation> heal() throws IOException, InterruptedException {
        // Every server looks at its rings again, however far its clock has been set back since it last did.
        clock.skip(Plan.MAX_SKEW.multipliedBy(2).plusSeconds(2));

        List<Violation> violations = List.of();
        for (int round = 0; round < MAX_REPAIR_ROUNDS; round++) {
            // The auditor is slow, so it joins in only where the others are not enough.
            if (round > 0) {
                runEverywhere("object-auditor");
            }
            for (String daemon : plan.repair) {
                runEverywhere(daemon);
            }
            violations = inspector.afterRepair();
            if (violations.isEmpty()) {
                if (plan.strong) {
                    // A device that is new to a partition looks whether it has caught up at the end of its own pass.
                    for (String daemon : List.of(
                            "object-replicator",
                            "object-reconstructor",
                            "container-replicator",
                            "account-replicator")) {
                        runEverywhere(daemon);
                    }
                    violations = races.judge(callers.get(PROXIES.getFirst()).client());
                }
                history.healed(clock.instant());
                break;
            }
            // Further passes must not cover up a wrong read.
            if (!violations.stream().allMatch(Violation::awaitsRepair)) {
                break;
            }
        }
        return violations;
    }

    private void runEverywhere(String daemon) throws InterruptedException {
        for (int node : NODES) {
            machines.get(node).runOnce(daemon);
        }
    }

    private Storage storageOf(String device) {
        return machines.get(Blueprint.nodeOf(device)).storage;
    }

    /** The files on the devices, for whoever looks into a violation. */
    List<Path> files() throws IOException {
        List<Path> files = new ArrayList<>();
        for (Path device : blueprint.devices()) {
            Data.filesBelow(device).forEach(file -> files.add(device.getParent().relativize(file)));
            for (Policy policy : SwiftConf.read(blueprint.etc()).policies().all()) {
                Records.on(device, policy)
                        .names
                        .forEach((hash, names) -> names.forEach(
                                name -> files.add(Path.of(Folders.nameOf(device), "record", hash, name))));
            }
        }
        return files;
    }

    @Override
    public void close() throws IOException {
        inspector.close();
        callers.values().forEach(caller -> caller.client().close());
        network.close();
        for (Machine machine : machines.values()) {
            machine.close();
        }
    }
}
