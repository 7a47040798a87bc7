package org.needletail.ring.builder;

import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;

/** Builders to test with. */
final class Clusters {
    static final InstantSource CLOCK = InstantSource.fixed(Instant.ofEpochSecond(1_800_000_000L));

    private Clusters() {}

    static Device device(int region, int zone, int server, String name, double weight) {
        String ip = "10." + region + "." + zone + "." + server;
        return new Device(-1, region, zone, ip, 6200, ip, 6200, name, weight, "");
    }

    /** Adds one server to each of the zones from first to last. */
    static void addZones(RingBuilder builder, int first, int last, int disks) {
        for (int zone = first; zone <= last; zone++) {
            for (int disk = 0; disk < disks; disk++) {
                builder.add(device(1, zone, 1, "d" + disk, 100));
            }
        }
    }

    static RingBuilder balanced(int partPower, double replicas, int zones, int disks, InstantSource clock) {
        var builder = new RingBuilder(partPower, replicas, 1, clock);
        addZones(builder, 1, zones, disks);
        builder.rebalance(1);
        return builder;
    }

    /** A lopsided cluster, not yet rebalanced, with a few more devices than replicas at least. */
    static RingBuilder random(Random random) {
        double[] replicaCounts = {1, 2, 3, 3, 3.25, 4, 6, 14};
        double replicas = replicaCounts[random.nextInt(replicaCounts.length)];
        var builder = new RingBuilder(5 + random.nextInt(4), replicas, 1, CLOCK);
        builder.setOverload(new double[] {0, 0, 0.1, 100}[random.nextInt(4)]);
        int regions = 1 + random.nextInt(3);
        int zones = 1 + random.nextInt(5);
        int devices = (int) replicas + 4 + random.nextInt(40);
        for (int i = 0; i < devices; i++) {
            builder.add(randomDevice(random, regions, zones));
        }
        return builder;
    }

    /** Adds, removes, drains or reweighs one device. */
    static void disturb(RingBuilder builder, Random random) {
        List<Device> devices = builder.state().roster.staying();
        int id = devices.get(random.nextInt(devices.size())).id();
        switch (random.nextInt(4)) {
            case 0 -> builder.add(randomDevice(random, 3, 6));
            case 1 -> builder.remove(id);
            case 2 -> builder.setWeight(id, 0);
            default -> builder.setWeight(id, 10 + random.nextInt(500));
        }
    }

    /** Rebalances until nothing moves, or ten rounds have passed. Returns what the last round moved. */
    static int settle(RingBuilder builder) {
        int moved = -1;
        for (int round = 0; round < 10 && moved != 0; round++) {
            builder.pretendMinPartHoursPassed();
            moved = builder.rebalance(round);
        }
        return moved;
    }

    /** The devices that lost a fragment index of the partition. */
    static List<Device> losers(Ring before, Ring after, int partition) {
        List<Device> losers = new ArrayList<>();
        List<Device> now = after.primaries(partition);
        for (int index = 0; index < now.size(); index++) {
            Device was = before.primaries(partition).get(index);
            if (was.id() != now.get(index).id()) {
                losers.add(was);
            }
        }
        return losers;
    }

    private static Device randomDevice(Random random, int regions, int zones) {
        return device(
                random.nextInt(regions),
                random.nextInt(zones),
                random.nextInt(3),
                "d" + random.nextLong(),
                50 << random.nextInt(3));
    }
}
