package org.needletail.ring;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** The narrower rings within a wide one: each has the first replicas of every partition. Safe for any number of threads. */
public final class Prefixes {
    private final RingFile file;
    private final Map<Integer, Cut> cuts = new ConcurrentHashMap<>();

    private record Cut(Ring whole, Ring prefix) {}

    public Prefixes(RingFile file) {
        this.file = file;
    }

    /** The widest prefix that there is. */
    public int width() {
        return (int) file.current().replicaCount();
    }

    /** Throws {@link IndexOutOfBoundsException} beyond the {@link #width}. */
    @SuppressWarnings("ReferenceEquality") // A new ring is a new object, and comparing tables would cost each request.
    public Ring of(int replicas) {
        Ring whole = file.current();
        Cut cut = cuts.get(replicas);
        if (cut == null || cut.whole != whole) {
            List<char[]> rows = Arrays.asList(whole.rows()).subList(0, replicas);
            cut = new Cut(
                    whole,
                    new Ring(whole.partPower(), whole.devicesById(), rows, whole.nextPartPower(), whole.version()));
            cuts.put(replicas, cut);
        }
        return cut.prefix;
    }
}
