package org.needletail.gateway.restore;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.NavigableSet;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.function.Consumer;
import org.needletail.common.ProgressListener;
import org.needletail.common.conf.ConfigException;
import org.needletail.gateway.catalogue.CatalogueReader;
import org.needletail.gateway.catalogue.Index;
import org.needletail.gateway.catalogue.IndexDatabase;
import org.needletail.gateway.catalogue.WorkList;
import org.needletail.gateway.chunk.BadChunkException;
import org.needletail.gateway.client.GatewayReader;
import org.needletail.gateway.messages.Catalogue;
import org.needletail.gateway.messages.Reference;
import org.needletail.gateway.messages.StoredObject;
import org.needletail.gateway.site.ClusterAccess;
import org.needletail.gateway.site.References;
import org.needletail.gateway.site.SegmentCheck;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.daemon.Scheduler;
import org.needletail.node.disk.Folders;
import org.needletail.node.tasks.TaskGroup;

/** One run of {@code needletail restore}. It keeps nothing between runs: what the cluster already has is skipped. */
public final class Restore {
    private final GatewayReader gateway;
    private final ClusterAccess site;
    private final InstantSource clock;
    private final RestoreProgress progress;

    /** Progress and problems go to {@code lines}, and each object is a step for {@code objects}. */
    public Restore(
            GatewayReader gateway,
            ClusterAccess site,
            InstantSource clock,
            Consumer<String> lines,
            ProgressListener objects) {
        this.gateway = gateway;
        this.site = site;
        this.clock = clock;
        this.progress = new RestoreProgress(lines, objects);
    }

    /**
     * Whether nothing failed.
     *
     * @param scope {@code /account}, {@code /account/container}, or empty for all
     */
    public boolean run(String scope, int concurrency) throws IOException {
        Path scratch = Files.createTempDirectory("needletail-restore-");
        // For Ctrl-C: the index has names and keys in the clear. The last named goes first.
        for (String name : List.of("", "index.db", "index.db-wal", "index.db-shm")) {
            scratch.resolve(name).toFile().deleteOnExit();
        }
        try (var sql = new IndexDatabase(scratch.resolve("index.db"))) {
            var index = new Index(sql);
            readCatalogues(index);
            var selection = new RestoreScope(index, new WorkList(sql), scope, progress);
            try (var reporter = new Scheduler(InstantSource.system())) {
                reporter.start(new Daemon("progress", Duration.ofSeconds(2), progress::show));
                restore(index, selection, concurrency);
            }
            return progress.finish();
        } finally {
            for (Path file : Folders.entries(scratch)) {
                Files.delete(file);
            }
            Files.delete(scratch);
        }
    }

    private void readCatalogues(Index index) throws IOException {
        progress.note("Reading the catalogues of " + gateway.name() + " at " + gateway.url());
        var reader = new CatalogueReader(gateway.key(), gateway::fetchAnew);
        List<CatalogueReader.Slot> faulty;
        try {
            faulty = reader.readInto(index);
        } catch (BadChunkException e) {
            // To go on could bring back what this catalogue has deleted or revoked.
            throw new ConfigException(
                    "nothing is restored, since a catalogue's " + e.getMessage()
                            + "; mend the gateway's storage, or remove that chunk from it if it is beyond repair",
                    e);
        }
        long count = CatalogueReader.count(index);
        if (count == 0) {
            throw new ConfigException("gateway " + gateway.name() + " at " + gateway.url()
                    + " has no copy under this key: chunk " + gateway.key().catalogue(0, 0)
                    + " is missing; the key is wrong, or nothing was ever synced there, so check key_file and url");
        }
        // Only the operator can tell that the newest catalogues are missing altogether.
        Catalogue newest = reader.read(count - 1).catalogue();
        if (newest != null) {
            progress.note("The copy was last changed at " + Instant.ofEpochSecond(newest.getWrittenAtMillis() / 1000));
        }
        for (CatalogueReader.Slot slot : faulty) {
            String faults = String.join(", and ", slot.faults().values());
            if (slot.catalogue() == null) {
                progress.problem("catalogue " + slot.number(), faults + "; the changes that it recorded are lost");
            } else if (slot.number() == count - 1
                    && faults.equals("chunk " + gateway.key().catalogue(count - 1, 1) + " is missing")) {
                // So it looks when the site was lost between the two writes.
                progress.note("The last catalogue has no twin: " + faults);
            } else {
                progress.problem("catalogue " + slot.number(), faults + "; its twin is used");
            }
        }
    }

    private void restore(Index index, RestoreScope selection, int concurrency) throws IOException {
        var settings = new SettingsRestorer(site, index, progress);
        for (String container : selection.containers()) {
            progress.attempt(container, () -> settings.restore(container));
        }
        var objects = new ObjectRestorer(gateway, site, clock, progress);
        NavigableSet<String> failed = new ConcurrentSkipListSet<>();
        try (var tasks = new TaskGroup(concurrency)) {
            // A dynamic large object would be served without the segments that it lacks, so those come first.
            for (boolean dynamic : List.of(false, true)) {
                selection.forEach(object -> {
                    if (References.has(object, Reference.Kind.PREFIX) == dynamic) {
                        tasks.start(() -> restore(object, index, objects, failed));
                    }
                });
                tasks.finish();
            }
        }
    }

    private void restore(StoredObject object, Index index, ObjectRestorer objects, NavigableSet<String> failed)
            throws IOException {
        boolean done = progress.attempt(ClusterAccess.pathOf(object), () -> {
            for (Reference part : object.getReferencesList()) {
                String next = failed.ceiling(References.pathOf(part));
                if (part.getKind() == Reference.Kind.PREFIX
                        && next != null
                        && next.startsWith(References.pathOf(part))) {
                    throw new IOException("it is left out, since its segment " + ClusterAccess.shown(next) + " failed");
                }
            }
            objects.restore(object);
            for (SegmentCheck.Fault fault : SegmentCheck.faultsOf(object, gateway, index::object)) {
                // The selection has named the missing ones among the segments that the catalogue knows.
                if (fault.found() != null || !object.getFlaw().isEmpty()) {
                    throw new IOException(fault.reason());
                }
            }
        });
        if (!done) {
            failed.add(ClusterAccess.pathOf(object));
        }
        progress.passed(object);
    }
}
