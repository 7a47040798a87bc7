package org.needletail.gateway.catalogue;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;
import org.needletail.gateway.chunk.BadChunkException;
import org.needletail.gateway.chunk.ChunkCipher;
import org.needletail.gateway.chunk.ChunkName;
import org.needletail.gateway.chunk.CopyKey;
import org.needletail.gateway.client.GatewayException;
import org.needletail.gateway.messages.Catalogue;
import org.needletail.node.tasks.TaskGroup;

/** Finds a copy's catalogues by counting up, and applies them to an index. */
public final class CatalogueReader {
    /** This many are fetched at once. As many that are missing or damaged end the search, unless one further on is sound. */
    private static final int BATCH = 8;

    private final CopyKey key;
    private final Source source;

    /** Where sealed chunks come from. */
    public interface Source {
        /** Null if there is no such chunk. */
        byte @Nullable [] fetch(ChunkName name) throws IOException;
    }

    /**
     * What was found under one number.
     *
     * @param faults by twin, for those that could not be read
     * @param taken whether either twin is there, sound or not
     */
    public record Slot(long number, @Nullable Catalogue catalogue, Map<Integer, String> faults, boolean taken) {}

    public CatalogueReader(CopyKey key, Source source) {
        this.key = key;
        this.source = source;
    }

    /** Throws if the storage fails for a twin and the other cannot stand in: the catalogue may then be there, or not. */
    public Slot read(long number) throws IOException {
        Catalogue catalogue = null;
        Map<Integer, String> faults = new TreeMap<>();
        IOException unreadable = null;
        int missing = 0;
        for (int twin = 0; twin < 2; twin++) {
            ChunkName name = key.catalogue(number, twin);
            byte[] sealed;
            try {
                sealed = source.fetch(name);
            } catch (BadChunkException | GatewayException.Refusal e) {
                unreadable = e;
                faults.put(twin, e.getMessage());
                continue;
            }
            try {
                if (sealed == null) {
                    missing++;
                    throw new BadChunkException(name, "is missing");
                }
                Catalogue found =
                        Catalogue.parseFrom(ChunkCipher.open(key, name, sealed).bytes());
                catalogue = catalogue == null ? found : catalogue;
            } catch (BadChunkException e) {
                faults.put(twin, e.getMessage());
            }
        }
        if (catalogue == null && unreadable != null) {
            throw unreadable;
        }
        return new Slot(number, catalogue, faults, missing < 2);
    }

    /** Reads on from where the index is, and gives the slots that had faults. */
    public List<Slot> readInto(Index index) throws IOException {
        List<Slot> faulty = new ArrayList<>();
        List<Slot> gap = new ArrayList<>();
        long inUse = -1;
        for (long first = index.position().next(); ; first += BATCH) {
            List<Slot> batch = readBatch(LongStream.range(first, first + BATCH).toArray());
            for (Slot slot : batch) {
                gap.add(slot);
                if (slot.taken) {
                    gap.stream().filter(other -> !other.faults.isEmpty()).forEach(faulty::add);
                    gap.clear();
                    index.adopt(slot.number, slot.catalogue == null ? Catalogue.getDefaultInstance() : slot.catalogue);
                }
            }
            if (first > inUse && batch.stream().allMatch(slot -> slot.catalogue == null)) {
                inUse = probeAfter(first + BATCH - 1);
                if (inUse < 0) {
                    return faulty;
                }
            }
        }
    }

    /** A run of lost catalogues looks like the end. Gives a later number that is in use, or -1 if none is found. */
    private long probeAfter(long last) throws IOException {
        long[] numbers = LongStream.iterate(1, step -> 3 * step)
                .limit(BATCH)
                .map(step -> last + step)
                .toArray();
        return readBatch(numbers).stream()
                .filter(slot -> slot.catalogue != null)
                .mapToLong(Slot::number)
                .max()
                .orElse(-1);
    }

    private List<Slot> readBatch(long[] numbers) throws IOException {
        Slot[] slots = new Slot[BATCH];
        try (var tasks = new TaskGroup(BATCH)) {
            for (int i = 0; i < BATCH; i++) {
                int place = i;
                tasks.start(() -> slots[place] = read(numbers[place]));
            }
            tasks.finish();
        }
        return List.of(slots);
    }

    /** How many numbers are in use. */
    public static long count(Index index) throws IOException {
        return index.position().next();
    }
}
