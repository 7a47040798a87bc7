package org.needletail.ring.builder;

import static org.needletail.ring.builder.Workspace.decimal;

import java.nio.file.Files;
import java.util.Comparator;
import java.util.List;
import org.needletail.common.conf.ConfigException;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;

/** The command without a verb. Scripts read it, so its lines and columns are where Swift has them. */
final class BuilderListing {
    private BuilderListing() {}

    static ExitStatus print(Workspace workspace) {
        RingBuilder builder = workspace.load();
        BuilderState state = builder.state();
        Balance balance = builder.balance();
        List<Device> devices = state.roster.all();
        long regions = devices.stream().map(Device::region).distinct().count();
        long zones = devices.stream()
                .map(device -> List.of(device.region(), device.zone()))
                .distinct()
                .count();

        workspace.say(workspace.builderFile + ", build version " + state.version + ", id "
                + (state.id == null ? "(not assigned)" : state.id));
        workspace.say(state.partitions() + " partitions, " + decimal(state.replicas, 6) + " replicas, " + regions
                + " regions, " + zones + " zones, " + devices.size() + " devices, " + decimal(balance.worst(), 2)
                + " balance"
                + (state.dispersion.isPresent()
                        ? ", " + decimal(state.dispersion.getAsDouble(), 2) + " dispersion"
                        : ""));
        workspace.say("The minimum number of hours before a partition can be reassigned is " + state.minPartHours + " ("
                + Workspace.hoursMinutesSeconds(builder.secondsUntilSettled()) + " remaining)");
        workspace.say("The overload factor is " + overload(state.overload));
        workspace.say("Ring file " + workspace.ringFile + " " + ringFileState(workspace, builder));
        workspace.say(table(state.roster, builder.balances()));
        if (state.spreadsPrefixes) {
            workspace.say("This is a ring of layouts: each balance, and the dispersion, is that of the worst prefix.");
        }
        state.nextPartPower.ifPresent(next -> workspace.say("The partition power is being raised to " + next));
        return ExitStatus.SUCCESS;
    }

    static String overload(double overload) {
        return decimal(100 * overload, 2) + "% (" + decimal(overload, 6) + ")";
    }

    private static String ringFileState(Workspace workspace, RingBuilder builder) {
        if (!Files.exists(workspace.ringFile)) {
            return "not found";
        }
        try {
            Ring written = Ring.read(workspace.ringFile);
            return !builder.state().table.isEmpty() && written.equals(builder.ring()) ? "is up-to-date" : "is obsolete";
        } catch (ConfigException e) {
            return "is invalid: " + e.getMessage();
        }
    }

    private static double worstBalance(Device device, List<Balance> balances) {
        return balances.stream()
                .map(balance -> balance.of(device))
                .max(Comparator.comparingDouble(Math::abs))
                .orElseThrow();
    }

    private static String table(DeviceList roster, List<Balance> balances) {
        List<String> headings = List.of(
                "Devices:   id",
                "region",
                "zone",
                "ip address:port",
                "replication ip:port",
                "name",
                "weight",
                "partitions",
                "balance",
                "flags",
                "meta");
        var columns = new Columns(headings, headings.indexOf("meta"));
        roster.all().stream()
                .sorted(Comparator.comparingInt(Device::region)
                        .thenComparingInt(Device::zone)
                        .thenComparing(Device::ip)
                        .thenComparing(Device::name))
                .forEachOrdered(device -> columns.add(List.of(
                        device.id(),
                        device.region(),
                        device.zone(),
                        ServerAddresses.bracketed(device.ip()) + ":" + device.port(),
                        ServerAddresses.bracketed(device.replicationIp()) + ":" + device.replicationPort(),
                        device.name(),
                        decimal(device.weight(), 2),
                        balances.getFirst().held(device),
                        decimal(worstBalance(device, balances), 2),
                        roster.isLeaving(device.id()) ? "DEL" : "",
                        device.meta())));
        return columns.render();
    }
}
