package org.needletail.gateway.sync;

import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.needletail.gateway.catalogue.Index;
import org.needletail.gateway.catalogue.Uploads;
import org.needletail.gateway.chunk.CopyKey;
import org.needletail.gateway.client.GatewayException;
import org.needletail.gateway.client.GatewayWriter;
import org.needletail.gateway.messages.StoredObject;
import org.needletail.gateway.site.Cursor;
import org.needletail.node.tasks.TaskGroup;

/** Removes the chunks of versions whose delete or overwrite a catalogue recorded more than the grace period ago. */
final class ChunkCollector {
    private static final Duration LEAST_TIME_TO_RESUME = Duration.ofDays(1);

    private final GatewayWriter sender;
    private final Index index;
    private final Uploads uploads;
    private final SyncConf conf;
    private final InstantSource clock;

    ChunkCollector(GatewayWriter sender, Index index, Uploads uploads, SyncConf conf, InstantSource clock) {
        this.sender = sender;
        this.index = index;
        this.uploads = uploads;
        this.conf = conf;
        this.clock = clock;
    }

    /** Only after a walk to the end, when no catalogue that names one can be on its way. */
    void abandonUploads() throws IOException {
        uploads.abandonBefore(clock.instant().minus(conf.grace()).minus(LEAST_TIME_TO_RESUME));
    }

    /** A version whose chunk the driver cannot delete stays for the next pass, and is thrown once the others are gone. */
    void sweep() throws IOException {
        Queue<GatewayException.Refusal> refusals = new ConcurrentLinkedQueue<>();
        Cursor<Index.Garbage> due = index.garbageBefore(clock.instant().minus(conf.grace()));
        try (var tasks = new TaskGroup(conf.concurrency())) {
            for (Index.Garbage next = due.next();
                    next != null && refusals.size() < ChunkUploader.MAX_REFUSALS;
                    next = due.next()) {
                Index.Garbage garbage = next;
                tasks.start(() -> {
                    try {
                        remove(garbage);
                    } catch (GatewayException.Refusal e) {
                        refusals.add(e);
                    }
                });
            }
            tasks.finish();
        }
        if (!refusals.isEmpty()) {
            throw refusals.remove();
        }
    }

    private void remove(Index.Garbage garbage) throws IOException {
        CopyKey key = sender.remote().key();
        StoredObject old = garbage.object();
        Optional<StoredObject> sharer = index.object(old.getContainer(), old.getName())
                .filter(live -> live.getBody().equals(old.getBody()));
        if (sharer.filter(live -> key.manifest(live).equals(key.manifest(old))).isEmpty()) {
            sender.delete(key.manifest(old));
        }
        if (garbage.withBlocks() && sharer.isEmpty()) {
            for (long block = 0; block < ChunkUploader.blocksOf(old); block++) {
                sender.delete(key.block(old, block));
            }
        }
        index.swept(garbage);
    }
}
