package org.needletail.ring.builder;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.needletail.ring.Device;

/** The devices, grouped by region, zone and server. */
final class TierTree {
    final Tier root = new Tier(0, List.of(), null);
    /** Every tier, each before its children. */
    final List<Tier> all = new ArrayList<>();
    /** The tiers at the bottom, one for each device. */
    final List<Tier> leaves = new ArrayList<>();

    private final Tier[] leafById;

    TierTree(List<Device> devices) {
        leafById = new Tier[devices.stream().mapToInt(Device::id).max().orElse(-1) + 1];
        all.add(root);
        devices.stream()
                .sorted(Comparator.comparingInt(Device::region)
                        .thenComparingInt(Device::zone)
                        .thenComparing(Device::ip)
                        .thenComparingInt(Device::id))
                .forEachOrdered(this::append);
    }

    Tier leaf(int deviceId) {
        return leafById[deviceId];
    }

    int size() {
        return all.size();
    }

    /**
     * For each tier, the replicas of one partition that it would hold if every tier split its own equally among its
     * children that have weight. Holding more than this, rounded up, is what counts against dispersion.
     */
    double[] evenSplit(double replicas) {
        double[] split = new double[size()];
        split[root.index] = replicas;
        for (Tier tier : all) {
            List<Tier> children = tier.weightedChildren();
            for (Tier child : children) {
                double part = split[tier.index] / children.size();
                split[child.index] = child.isDevice() ? Math.min(1, part) : part;
            }
        }
        return split;
    }

    private void append(Device device) {
        List<Object> key = List.of(device.region(), device.zone(), device.ip(), device.id());
        Tier tier = root;
        root.devices.add(device);
        for (int depth = 1; depth <= Tier.DEVICE_DEPTH; depth++) {
            if (tier.children.isEmpty() || !tier.children.getLast().key.equals(key.subList(0, depth))) {
                var child = new Tier(all.size(), key.subList(0, depth), tier);
                tier.children.add(child);
                all.add(child);
            }
            tier = tier.children.getLast();
            tier.devices.add(device);
        }
        leaves.add(tier);
        leafById[device.id()] = tier;
    }
}
