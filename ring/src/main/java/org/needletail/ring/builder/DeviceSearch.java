package org.needletail.ring.builder;

import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.ToIntFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.needletail.common.conf.ConfigException;
import org.needletail.ring.Device;

/** Picks devices by any of their parts, given as one search value or as options. */
record DeviceSearch(String text, Map<Option, String> parts) {
    static final String FORM = "dIDrREGIONzZONE-IP:PORTRREPLICATION_IP:PORT/NAME_META";

    private static final String IP = "\\d[\\d.]*+|\\[[^\\]]*+\\]";
    /** Each group bears the name of its option. */
    private static final Pattern PATTERN = Pattern.compile(
            "(?:d(?<ID>\\d++))?(?:r(?<REGION>\\d++))?(?:z(?<ZONE>\\d++))?-?(?<IP>" + IP + ")?(?::(?<PORT>\\d++))?"
                    + "(?:R(?<REPLICATIONIP>" + IP + ")?(?::(?<REPLICATIONPORT>\\d++))?)?"
                    + "(?:/(?<DEVICE>[^_]*+))?(?:_(?<META>.*))?",
            Pattern.DOTALL);

    DeviceSearch {
        // An unset variable in a script must not pick every device.
        if (parts.values().stream().allMatch(String::isEmpty)) {
            throw new ConfigException("\"" + text + "\" is an empty search; name a part of a device, as in d7 or z2");
        }
    }

    static DeviceSearch parse(String text) {
        Matcher match = PATTERN.matcher(text);
        if (!match.matches()) {
            throw new ConfigException("\"" + text + "\" is not a search value; write any parts of " + FORM
                    + ", as in d7, z2 or 10.0.0.1/sda");
        }
        Map<Option, String> parts = new EnumMap<>(Option.class);
        for (Option option : Option.ofDevice()) {
            String value =
                    option == Option.WEIGHT ? null : match.group(option.name().replace("_", ""));
            if (value != null) {
                parts.put(option, value);
            }
        }
        return new DeviceSearch(text, parts);
    }

    static DeviceSearch fromOptions(Arguments arguments) {
        Map<Option, String> parts = new EnumMap<>(Option.class);
        Option.ofDevice().forEach(option -> arguments.value(option).ifPresent(value -> parts.put(option, value)));
        var text = new StringBuilder();
        parts.forEach((option, value) -> text.append(" " + option.longName() + " " + value));
        return new DeviceSearch(text.toString().strip(), parts);
    }

    /** The devices that match every part, of which there must be one at least. */
    List<Device> among(List<Device> devices) {
        Predicate<Device> matches = parts.entrySet().stream()
                .map(part -> test(part.getKey(), part.getValue()))
                .reduce(_ -> true, Predicate::and);
        List<Device> found = devices.stream().filter(matches).toList();
        if (found.isEmpty()) {
            throw new ConfigException("\"" + text + "\" matches no device; leave out the verb to list them");
        }
        return found;
    }

    private static Predicate<Device> test(Option option, String value) {
        return switch (option) {
            case ID -> equal(Device::id, value);
            case REGION -> equal(Device::region, value);
            case ZONE -> equal(Device::zone, value);
            case PORT -> equal(Device::port, value);
            case REPLICATION_PORT -> equal(Device::replicationPort, value);
            case IP, REPLICATION_IP -> {
                String address = ServerAddresses.normalize(value);
                yield device ->
                        ServerAddresses.same(option == Option.IP ? device.ip() : device.replicationIp(), address);
            }
            case DEVICE -> device -> device.name().equals(value);
            case WEIGHT -> device -> device.weight() == Arguments.number(value);
            case META -> device -> device.meta().contains(value);
            default -> throw new IllegalArgumentException(option + " is not part of a device");
        };
    }

    private static Predicate<Device> equal(ToIntFunction<Device> part, String value) {
        int wanted = Arguments.integer(value);
        return device -> part.applyAsInt(device) == wanted;
    }
}
