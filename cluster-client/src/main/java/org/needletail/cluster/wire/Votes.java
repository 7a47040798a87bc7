package org.needletail.cluster.wire;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.layer.StoreException;
import org.needletail.node.server.Backend;
import org.needletail.node.voting.Standing;
import org.needletail.ring.Device;
import org.needletail.transport.Headers;

/**
 * Which of a partition's primaries make a quorum, by what each has said of its {@link Standing}. It is a majority of the
 * voters of one ring, whichever ring the caller has; or else all the primaries. Any thread may add to it.
 */
public final class Votes {
    private final List<Device> primaries;
    private final AtomicReferenceArray<@Nullable Standing> standings;

    public Votes(List<Device> primaries) {
        this.primaries = primaries;
        standings = new AtomicReferenceArray<>(primaries.size());
    }

    /** The device's place among the primaries, or -1. */
    public int slotOf(Device device) {
        for (int slot = 0; slot < primaries.size(); slot++) {
            if (primaries.get(slot).id() == device.id()) {
                return slot;
            }
        }
        return -1;
    }

    /** A server that says nothing cannot order writes, and is taken at its word as it always was. */
    public void add(int slot, @Nullable String standing) {
        standings.set(slot, standing == null ? Standing.of(primaries, true) : Standing.parse(standing));
    }

    public void add(int slot, Headers answer) {
        add(slot, answer.get(Backend.STANDING));
    }

    public boolean isQuorum(BitSet slots) {
        List<Standing> heard = new ArrayList<>(primaries.size());
        for (int slot = slots.nextSetBit(0); slot >= 0; slot = slots.nextSetBit(slot + 1)) {
            Optional.ofNullable(standings.get(slot)).ifPresent(heard::add);
        }
        for (Standing standing : heard) {
            if (standing.isVoter() && Collections.frequency(heard, standing) >= standing.majority()) {
                return true;
            }
        }
        return heard.size() == primaries.size() && heard.stream().allMatch(this::isMostlyOurs);
    }

    /** With a ring that is too old, all its primaries may have been replaced. */
    private boolean isMostlyOurs(Standing standing) {
        List<String> ids = standing.ids();
        return primaries.stream()
                        .filter(device -> ids.contains(Integer.toString(device.id())))
                        .count()
                >= standing.majority();
    }

    /** Why so many are no quorum. {@code did} is such as "answered". */
    public static String tooFew(int count, String did, int needed) {
        return "Too few primaries: " + count + " " + did
                + (count < needed
                        ? ", and at least " + needed + " must."
                        : ", but some are still catching up or have another ring.");
    }

    public StoreException.Unavailable tooFew(BitSet slots, String did) {
        return new StoreException.Unavailable(tooFew(slots.cardinality(), did, primaries.size() / 2 + 1));
    }
}
