package org.needletail.gateway.catalogue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import org.needletail.gateway.chunk.ChunkCipher;
import org.needletail.gateway.chunk.ChunkName;
import org.needletail.gateway.chunk.CopyKey;
import org.needletail.gateway.client.GatewayException;
import org.needletail.gateway.client.GatewayWriter;
import org.needletail.gateway.messages.Catalogue;
import org.needletail.gateway.messages.Change;
import org.needletail.gateway.messages.Label;
import org.needletail.node.tasks.TaskGroup;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Appends changes to a copy's catalogues, and then to the index. The gateway gives each number to one writer, so one that
 * is behind, or has lost its index, cannot overwrite a catalogue.
 */
public final class CatalogueWriter {
    private static final Logger LOG = LoggerFactory.getLogger(CatalogueWriter.class);
    private static final int FULL_AT_BYTES = 256 << 10;
    private static final Duration FULL_AFTER = Duration.ofSeconds(30);

    private final GatewayWriter sender;
    private final CopyKey key;
    private final Index index;
    private final InstantSource clock;
    private final CatalogueReader reader;
    private final List<Change> pending = new ArrayList<>();
    private long pendingBytes;
    private Instant due = Instant.MAX;

    public CatalogueWriter(GatewayWriter sender, Index index, InstantSource clock) {
        this.sender = sender;
        this.key = sender.remote().key();
        this.index = index;
        this.clock = clock;
        this.reader = new CatalogueReader(key, sender::read);
    }

    /**
     * Brings the index to what the gateway's storage holds now.
     *
     * @param onLoss runs if that is not the copy that the index knew, before the index forgets it
     */
    public void catchUp(TaskGroup.Task onLoss) throws IOException {
        Index.Position at = index.position();
        if (!at.mark().isEmpty()) {
            CatalogueReader.Slot last = reader.read(at.next() - 1);
            if (last.catalogue() != null && Index.markOf(last.catalogue()).equals(at.mark())) {
                mend(last);
            } else {
                LOG.error(
                        "Gateway {} has lost catalogue {}, or has other storage; reading what it holds, to copy the"
                                + " rest again",
                        sender.remote().name(),
                        last.number());
                onLoss.run();
                index.clear();
            }
        }
        if (index.position().next() == 0 || reader.read(at.next()).taken()) {
            for (CatalogueReader.Slot faulty : reader.readInto(index)) {
                mend(faulty);
            }
        }
    }

    /** Reads both twins back, and mends what is lost. Gives how many chunks that was. */
    public int verify(long number, Path scratchFile) throws IOException {
        CatalogueReader.Slot slot = reader.read(number);
        if (slot.catalogue() != null) {
            return mend(slot);
        }
        return index.hasRead(number) ? replaceLost(scratchFile) : 0;
    }

    /** Appends what a restore would now see differently from the index, and then fills the gaps with empty catalogues. */
    private int replaceLost(Path scratchFile) throws IOException {
        Files.deleteIfExists(scratchFile);
        try (var sql = new IndexDatabase(scratchFile)) {
            var readable = new Index(sql);
            List<Long> lost = new ArrayList<>();
            for (CatalogueReader.Slot slot : reader.readInto(readable)) {
                if (slot.catalogue() == null && index.hasRead(slot.number())) {
                    lost.add(slot.number());
                }
            }
            LongStream.range(readable.position().next(), index.position().next())
                    .forEach(lost::add);
            LOG.error(
                    "Gateway {} has lost catalogues {}; recording their changes again",
                    sender.remote().name(),
                    lost);
            index.changesFrom(readable, this::add);
            flush();
            for (long number : lost) {
                Catalogue empty = catalogueOf(List.of());
                write(key.catalogue(number, 0), empty);
                write(key.catalogue(number, 1), empty);
            }
            return 2 * lost.size();
        } finally {
            Files.deleteIfExists(scratchFile);
        }
    }

    /** Gives how many twins it wrote. */
    private int mend(CatalogueReader.Slot slot) throws IOException {
        Catalogue catalogue = slot.catalogue();
        if (catalogue == null) {
            LOG.error(
                    "Catalogue {} is lost, so its objects are copied again: {}",
                    slot.number(),
                    slot.faults().values());
            return 0;
        }
        int written = 0;
        for (int twin : slot.faults().keySet()) {
            LOG.warn(
                    "Writing catalogue {} again from its twin: {}",
                    slot.number(),
                    slot.faults().get(twin));
            try {
                write(key.catalogue(slot.number(), twin), catalogue);
                written++;
            } catch (GatewayException.Refusal e) {
                // If the storage is full, the pass must get as far as the sweep.
                LOG.error("Catalogue {} is left without its twin: {}", slot.number(), e.getMessage());
            }
        }
        return written;
    }

    /** For a change whose chunks are all stored. */
    public void add(Change.Builder change) throws IOException {
        addTogether(List.of(change.build()));
    }

    /** They go into one catalogue, so a restore sees all or none. */
    public synchronized void addTogether(List<Change> changes) throws IOException {
        if (pending.isEmpty()) {
            due = clock.instant().plus(FULL_AFTER);
        }
        pending.addAll(changes);
        pendingBytes += changes.stream().mapToLong(Change::getSerializedSize).sum();
        if (pendingBytes >= FULL_AT_BYTES) {
            flush();
        }
        flushIfDue();
    }

    /** To be called during long work, so that what is done does not wait for it. */
    public synchronized void flushIfDue() throws IOException {
        if (clock.instant().isAfter(due)) {
            flush();
        }
    }

    public synchronized void flush() throws IOException {
        if (pending.isEmpty()) {
            return;
        }
        Catalogue catalogue = catalogueOf(pending);
        long number = index.position().next();
        ChunkName first = key.catalogue(number, 0);
        if (!sender.create(first, seal(first, catalogue))) {
            throw new GatewayException(
                    sender.remote(),
                    "has a catalogue from another offsite-sync; the next pass reads it, but run only one");
        }
        write(key.catalogue(number, 1), catalogue);
        index.apply(number, catalogue);
        pending.clear();
        pendingBytes = 0;
    }

    private Catalogue catalogueOf(List<Change> changes) {
        return Catalogue.newBuilder()
                .setMark(CopyKey.random(16))
                .setWrittenAtMillis(clock.millis())
                .addAllChanges(changes)
                .build();
    }

    private void write(ChunkName name, Catalogue catalogue) throws IOException {
        sender.write(name, Label.getDefaultInstance(), seal(name, catalogue));
    }

    private byte[] seal(ChunkName name, Catalogue catalogue) throws IOException {
        return ChunkCipher.close(key, name, Label.getDefaultInstance(), catalogue.toByteArray());
    }
}
