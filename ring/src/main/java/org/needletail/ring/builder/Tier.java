package org.needletail.ring.builder;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.needletail.ring.Device;

/** Something that fails as one: the cluster, a region, a zone, a server or a device. */
final class Tier {
    static final int DEVICE_DEPTH = 4;

    /** Its place in {@link TierTree#all}, and in every array that holds a number for each tier. */
    final int index;
    /** Swift's name for it: as much of region, zone, address and device id as its depth takes. */
    final List<Object> key;
    /** The tiers from the cluster down to this one, by depth. */
    final Tier[] path;

    final List<Tier> children = new ArrayList<>();
    /** Every device under it. */
    final List<Device> devices = new ArrayList<>();

    Tier(int index, List<Object> key, @Nullable Tier parent) {
        this.index = index;
        this.key = key;
        path = parent == null ? new Tier[1] : Arrays.copyOf(parent.path, parent.path.length + 1);
        path[path.length - 1] = this;
    }

    int depth() {
        return path.length - 1;
    }

    boolean isDevice() {
        return depth() == DEVICE_DEPTH;
    }

    /** The device that a tier at the bottom stands for. */
    Device device() {
        return devices.getFirst();
    }

    boolean contains(Tier other) {
        return depth() <= other.depth() && other.path[depth()].index == index;
    }

    int weightedDevices() {
        return (int) devices.stream().filter(device -> device.weight() > 0).count();
    }

    List<Tier> weightedChildren() {
        return children.stream().filter(child -> child.weightedDevices() > 0).toList();
    }

    /** As in {@code r1z2-10.0.0.1/sda}. */
    String name() {
        List<String> parts =
                List.of("r" + device().region(), "z" + device().zone(), "-" + device().ip(), "/" + device().name());
        return String.join("", parts.subList(0, depth()));
    }
}
