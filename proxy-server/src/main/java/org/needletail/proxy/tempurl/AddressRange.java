package org.needletail.proxy.tempurl;

import java.math.BigInteger;
import java.net.InetAddress;
import org.needletail.common.Text;

/** An IPv4 or IPv6 address, or a block of them such as {@code 10.1.0.0/16}. */
final class AddressRange {
    private AddressRange() {}

    /** A range that is malformed holds nothing. No name is ever looked up. */
    static boolean contains(String range, InetAddress address) {
        String[] parts = range.split("/", 2);
        byte[] first;
        try {
            first = InetAddress.ofLiteral(parts[0]).getAddress();
        } catch (IllegalArgumentException malformed) {
            return false;
        }
        int width = first.length * Byte.SIZE;
        long fixed = parts.length == 1 ? width : Text.parseLong(parts[1]).orElse(-1);
        if (fixed < 0 || fixed > width || first.length != address.getAddress().length) {
            return false;
        }
        int free = width - (int) fixed;
        return new BigInteger(1, address.getAddress())
                .shiftRight(free)
                .shiftLeft(free)
                .equals(new BigInteger(1, first));
    }
}
