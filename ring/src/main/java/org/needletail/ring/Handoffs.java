package org.needletail.ring;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;
import java.util.BitSet;
import java.util.Iterator;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Md5;

/**
 * Walks the ring's table once for each level of failure domain, and yields each device met in a domain not yet used:
 * new regions first, then zones, servers and devices. Every node must find the same order as Swift does.
 */
final class Handoffs implements Iterator<Device> {
    /** A larger ring is sampled, so that one walk visits about this many partitions. */
    private static final int WALK_LENGTH = 1 << 16;

    private final Ring ring;
    private final FailureDomains domains;
    private final BitSet used = new BitSet();
    private final int[] usedAtLevel = new int[FailureDomains.LEVELS];
    private final int start;
    private final int stride;

    private int level;
    private int partition;
    private int replica;
    private boolean wrapped;
    private @Nullable Device found;

    Handoffs(Ring ring, int home) {
        this.ring = ring;
        domains = ring.domains();
        byte[] hash = Md5.start().digest(Integer.toString(home).getBytes(US_ASCII));
        start = ring.partitionOf(ByteBuffer.wrap(hash).getInt());
        stride = Math.max(1, ring.partitionCount() / WALK_LENGTH);
        partition = start;
        for (Device primary : ring.primaries(home)) {
            use(primary.id());
        }
    }

    @Override
    public boolean hasNext() {
        while (found == null && level < FailureDomains.LEVELS) {
            if (usedAtLevel[level] == domains.count(level) || (wrapped && partition >= start)) {
                level++;
                partition = start;
                replica = 0;
                wrapped = false;
            } else {
                visit();
                advance();
            }
        }
        return found != null;
    }

    @Override
    public Device next() {
        Device next = hasNext() ? found : null;
        if (next == null) {
            throw new NoSuchElementException("every device has been offered");
        }
        found = null;
        return next;
    }

    private void visit() {
        char[] row = ring.rows()[replica];
        if (partition < row.length && !used.get(domains.of(level, row[partition]))) {
            use(row[partition]);
            found = ring.device(row[partition]);
        }
    }

    private void advance() {
        if (++replica < ring.rows().length) {
            return;
        }
        replica = 0;
        partition += stride;
        if (!wrapped && partition >= ring.partitionCount()) {
            wrapped = true;
            // Swift resumes at a whole stride, never at partition 0, when the end falls on a stride.
            partition = stride - (ring.partitionCount() - start) % stride;
        }
    }

    private void use(int deviceId) {
        for (int each = 0; each < FailureDomains.LEVELS; each++) {
            int domain = domains.of(each, deviceId);
            if (!used.get(domain)) {
                used.set(domain);
                usedAtLevel[each]++;
            }
        }
    }
}
