package org.needletail.ring.builder;

import java.util.List;
import org.needletail.ring.Device;

/** Swift's measure of how far devices are from what their weights ask, in percent. */
final class Balance {
    /** Stands for a device that has no weight but still holds partitions. */
    static final double UNDRAINED = 999.99;

    final double replicas;

    private final List<Device> devices;
    private final int[] held;
    private final double replicasPerWeight;

    Balance(List<Device> devices, Assignment table, double replicas) {
        this.devices = devices;
        this.replicas = replicas;
        held = table.countByDevice();
        replicasPerWeight = table.partitions()
                * replicas
                / devices.stream().mapToDouble(Device::weight).sum();
    }

    int held(Device device) {
        return held[device.id()];
    }

    double of(Device device) {
        if (device.weight() == 0) {
            return held(device) > 0 ? UNDRAINED : 0;
        }
        return 100.0 * held(device) / (device.weight() * replicasPerWeight) - 100;
    }

    double worst() {
        return devices.stream()
                .mapToDouble(device -> Math.abs(of(device)))
                .max()
                .orElse(0);
    }
}
