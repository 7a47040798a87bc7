package org.needletail.ring.builder;

import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.needletail.common.conf.ConfigException;
import org.needletail.ring.Device;

/** A whole device on the command line. */
final class DeviceSyntax {
    static final String FORM = "rREGIONzZONE-IP:PORT[RREPLICATION_IP:PORT]/NAME[_META]";

    private static final Pattern PATTERN = Pattern.compile(
            "(?:r(?<region>\\d+))?z(?<zone>\\d+)-(?<ip>[^R/]+):(?<port>\\d+)"
                    + "(?:R(?<replicationIp>[^R/]+):(?<replicationPort>\\d+))?/(?<name>[^_]*)(?:_(?<meta>.*))?",
            Pattern.DOTALL);

    private DeviceSyntax() {}

    /** Without a region, the device is in region 1. */
    static Device parse(String text, String weight) {
        Matcher match = PATTERN.matcher(text);
        if (!match.matches()) {
            throw new ConfigException(
                    "\"" + text + "\" is not a device; write " + FORM + ", as in r1z2-10.0.0.1:6200/sda");
        }
        return new Device(
                -1,
                Arguments.integer(Objects.requireNonNullElse(match.group("region"), "1")),
                Arguments.integer(match.group("zone")),
                ServerAddresses.normalize(match.group("ip")),
                Arguments.integer(match.group("port")),
                ServerAddresses.normalize(Objects.requireNonNullElse(match.group("replicationIp"), match.group("ip"))),
                Arguments.integer(Objects.requireNonNullElse(match.group("replicationPort"), match.group("port"))),
                match.group("name"),
                Arguments.number(weight),
                Objects.requireNonNullElse(match.group("meta"), ""));
    }

    static Device fromOptions(Arguments arguments) {
        String ip = arguments.required(Option.IP);
        String port = arguments.required(Option.PORT);
        return new Device(
                arguments.value(Option.ID).map(Arguments::integer).orElse(-1),
                Arguments.integer(arguments.required(Option.REGION)),
                Arguments.integer(arguments.required(Option.ZONE)),
                ServerAddresses.normalize(ip),
                Arguments.integer(port),
                ServerAddresses.normalize(arguments.value(Option.REPLICATION_IP).orElse(ip)),
                Arguments.integer(arguments.value(Option.REPLICATION_PORT).orElse(port)),
                arguments.required(Option.DEVICE),
                Arguments.number(arguments.required(Option.WEIGHT)),
                arguments.value(Option.META).orElse(""));
    }

    static String format(Device device) {
        return "d" + device.id() + "r" + device.region() + "z" + device.zone()
                + "-" + ServerAddresses.bracketed(device.ip()) + ":" + device.port()
                + "R" + ServerAddresses.bracketed(device.replicationIp()) + ":" + device.replicationPort()
                + "/" + device.name() + "_\"" + device.meta() + "\"";
    }
}
