package org.needletail.ring.builder;

import java.net.Inet6Address;
import java.net.InetAddress;
import java.util.Arrays;
import java.util.Locale;
import java.util.regex.Pattern;
import org.needletail.common.conf.ConfigException;

/** Spells a server's address as Swift does. Devices are on one server only if their addresses are the same text. */
final class ServerAddresses {
    private static final Pattern IPV4 =
            Pattern.compile("(25[0-5]|(2[0-4]|1\\d|[1-9])?\\d)(\\.(25[0-5]|(2[0-4]|1\\d|[1-9])?\\d)){3}");
    private static final Pattern HOST_LABEL = Pattern.compile("(?!-)[a-z0-9-]{1,63}(?<!-)");
    private static final int MAX_HOST_NAME = 255;

    private ServerAddresses() {}

    /** Takes an IP address, with or without brackets, or a host name. Looks nothing up. */
    static String normalize(String address) {
        String text = address.toLowerCase(Locale.ROOT);
        if (text.startsWith("[") && text.endsWith("]")) {
            text = text.substring(1, text.length() - 1);
        }
        if (text.contains(":") && !text.contains("%")) {
            try {
                return shortest(Inet6Address.ofLiteral(text));
            } catch (IllegalArgumentException e) {
                throw new ConfigException("\"" + address + "\" is not an IPv6 address; give one such as [fd00::1]", e);
            }
        }
        if (!IPV4.matcher(text).matches() && !isHostName(text)) {
            throw new ConfigException("\"" + address + "\" is not an address; give one such as 10.0.0.1");
        }
        return text;
    }

    /** Whether an address from a builder file, which may be spelled in any way, is this normalized one. */
    static boolean same(String stored, String normalized) {
        try {
            return normalize(stored).equals(normalized);
        } catch (ConfigException e) {
            return false;
        }
    }

    /** As it stands before a port. */
    static String bracketed(String address) {
        return address.contains(":") ? "[" + address + "]" : address;
    }

    private static boolean isHostName(String text) {
        String name = text.endsWith(".") ? text.substring(0, text.length() - 1) : text;
        return text.length() <= MAX_HOST_NAME
                && name.chars().anyMatch(Character::isLetter)
                && Arrays.stream(name.split("\\.", -1)).allMatch(HOST_LABEL.asMatchPredicate());
    }

    /** RFC 5952: the longest run of two or more zero groups becomes "::". */
    private static String shortest(InetAddress address) {
        if (!(address instanceof Inet6Address)) {
            return "::ffff:" + address.getHostAddress();
        }
        String groups = ":" + address.getHostAddress() + ":";
        for (int zeros = 8; zeros >= 2; zeros--) {
            String run = ":0".repeat(zeros) + ":";
            int at = groups.indexOf(run);
            if (at >= 0) {
                int end = at + run.length();
                return groups.substring(Math.min(1, at), at) + "::"
                        + groups.substring(end, Math.max(end, groups.length() - 1));
            }
        }
        return address.getHostAddress();
    }
}
