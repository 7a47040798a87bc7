package org.needletail.gateway.restore;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.function.Consumer;
import org.needletail.common.ProgressListener;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.daemon.Daemon;
import org.needletail.common.daemon.Scheduler;
import org.needletail.common.disk.Folders;
import org.needletail.gateway.catalogue.CatalogueReader;
import org.needletail.gateway.catalogue.Index;
import org.needletail.gateway.catalogue.Sql;
import org.needletail.gateway.catalogue.Tasks;
import org.needletail.gateway.catalogue.Wanted;
import org.needletail.gateway.chunk.BadChunkException;
import org.needletail.gateway.client.Remote;
import org.needletail.gateway.site.Site;

/** One run of {@code needletail restore}. It keeps nothing between runs: what the cluster already has is skipped. */
public final class Restore {
    private final Remote gateway;
    private final Site site;
    private final InstantSource clock;
    private final Progress progress;

    /** Progress and problems go to {@code lines}, and each object is a step for {@code objects}. */
    public Restore(Remote gateway, Site site, InstantSource clock, Consumer<String> lines, ProgressListener objects) {
        this.gateway = gateway;
        this.site = site;
        this.clock = clock;
        this.progress = new Progress(lines, objects);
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
        try (var sql = new Sql(scratch.resolve("index.db"))) {
            var index = new Index(sql);
            readCatalogues(index);
            var selection = new Selection(index, new Wanted(sql), scope, progress);
            try (var reporter = new Scheduler()) {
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
        List<CatalogueReader.Slot> faulty;
        try {
            faulty = new CatalogueReader(gateway.key(), gateway::fetchAnew).readInto(index);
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

    private void restore(Index index, Selection selection, int concurrency) throws IOException {
        var settings = new SettingsRestorer(site, index, progress);
        for (String container : selection.containers()) {
            progress.attempt(container, () -> settings.restore(container));
        }
        var objects = new ObjectRestorer(gateway, site, clock, progress);
        try (var tasks = new Tasks(concurrency)) {
            selection.forEach(object -> tasks.start(() -> {
                progress.attempt(Site.pathOf(object), () -> objects.restore(object));
                progress.passed(object);
            }));
            tasks.finish();
        }
    }
}
