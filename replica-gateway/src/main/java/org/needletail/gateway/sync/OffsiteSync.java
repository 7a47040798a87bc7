package org.needletail.gateway.sync;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.conf.Section;
import org.needletail.gateway.catalogue.CatalogueWriter;
import org.needletail.gateway.catalogue.Index;
import org.needletail.gateway.catalogue.IndexDatabase;
import org.needletail.gateway.catalogue.Staging;
import org.needletail.gateway.catalogue.Uploads;
import org.needletail.gateway.catalogue.WorkList;
import org.needletail.gateway.client.GatewayException;
import org.needletail.gateway.client.GatewayReader;
import org.needletail.gateway.client.GatewayWriter;
import org.needletail.gateway.site.ClusterAccess;
import org.needletail.gateway.site.Cursor;
import org.needletail.gateway.site.OffsiteRegistry;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.disk.Flock;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One pass finds the containers that have a gateway, brings each gateway's copy up to date, and reports. */
public final class OffsiteSync {
    public static final String NAME = "offsite-sync";

    private static final Logger LOG = LoggerFactory.getLogger(OffsiteSync.class);
    private static final Duration LOCK_POLL = Duration.ofMillis(100);

    private final SyncConf conf;
    private final ClusterAccess site;
    private final InstantSource clock;
    private final List<GatewayWriter> senders;

    /** The gateways from which this process has read back a share. */
    private final Set<String> scrubbed = new HashSet<>();

    private OffsiteSync(ConfFile file, ClusterAccess site, InstantSource clock) {
        this.conf = SyncConf.from(file.section(NAME));
        this.site = site;
        this.clock = clock;
        senders = GatewayReader.namesIn(file).stream()
                .map(name -> new GatewayWriter(file, name, clock))
                .toList();
        if (senders.isEmpty()) {
            throw new ConfigException(file.path() + " has [" + NAME + "] but no gateway; add a [replica-gateway:NAME]");
        }
    }

    /** Checks the conf and the keys, or throws {@link ConfigException}. */
    public static Daemon daemon(ConfFile file, ClusterAccess site, InstantSource clock) {
        return new Daemon(NAME, file.section(NAME).seconds("interval", 60), new OffsiteSync(file, site, clock)::pass);
    }

    /** Where the daemon of this section reports its lag, and what is unprotected. */
    public static Path statusFile(Section conf) {
        return stateDir(conf).resolve(SyncReport.FILE);
    }

    static Path stateDir(Section conf) {
        return conf.path("state_dir", "/var/cache/swift/offsite-sync");
    }

    private void pass() throws IOException, InterruptedException {
        try (var _ = lock()) {
            var status = new SyncReport(conf.stateDir(), clock);
            var survey = new PassResults();
            Map<String, Set<String>> containers = survey(survey);
            for (GatewayWriter sender : senders) {
                var findings = new PassResults();
                try {
                    sync(sender, containers.getOrDefault(sender.remote().name(), Set.of()), findings, status);
                } catch (IOException e) {
                    if (Thread.interrupted()) {
                        throw new InterruptedException();
                    }
                    findings.abort(e);
                }
                containers.remove(sender.remote().name());
                status.add(sender.remote(), findings, survey.isComplete());
            }
            containers.forEach((name, paths) -> paths.forEach(
                    path -> survey.unprotected(path, "its gateway '" + name + "' is not in the daemon's conf")));
            status.write(survey);
        }
    }

    /** A pass by hand waits for the daemon's. */
    private Flock lock() throws IOException, InterruptedException {
        while (true) {
            Optional<Flock> lock = Flock.take(conf.stateDir().resolve("lock"), Flock.EXCLUSIVE | Flock.NO_WAIT);
            if (lock.isPresent()) {
                return lock.get();
            }
            Thread.sleep(LOCK_POLL);
        }
    }

    /** The registered containers, by the gateway that each names now. */
    private Map<String, Set<String>> survey(PassResults findings) throws IOException {
        Map<String, Set<String>> containers = new TreeMap<>();
        findings.attempt("the list of containers that have a gateway", () -> {
            Cursor<ContainerKey> rows = site.registry().all();
            for (ContainerKey row = rows.next(); row != null; row = rows.next()) {
                String path = row.path();
                findings.attempt(path, () -> {
                    String gateway = site.settings(path).settings().get(OffsiteRegistry.SETTING, "");
                    if (!gateway.isEmpty()) {
                        containers
                                .computeIfAbsent(gateway, _ -> new TreeSet<>())
                                .add(path);
                    }
                });
            }
        });
        return containers;
    }

    private void sync(GatewayWriter sender, Set<String> containers, PassResults findings, SyncReport status)
            throws IOException {
        GatewayReader gateway = sender.remote();
        // Another key means another copy.
        try (var sql = new IndexDatabase(
                conf.stateDir().resolve(gateway.name() + "-" + gateway.key().fingerprint() + ".db"))) {
            var index = new Index(sql);
            var catalogues = new CatalogueWriter(sender, index, clock);
            var uploads = new Uploads(sql);
            Instant start = clock.instant();
            var scrubber = new Scrubber(sql, sender, index, conf, findings, start);
            var sweeper = new ChunkCollector(sender, index, uploads, conf, clock);
            Timestamp lastLook = status.syncedUntil(gateway);
            try {
                catalogues.catchUp(() -> status.reportLoss(gateway));
                var settings = new SettingsCopier(site, index, catalogues, clock);
                var uploader = new ChunkUploader(sender, uploads, catalogues, conf, clock, findings);
                var staging = new Staging(sql, index);
                var wanted = new WorkList(sql);
                var absences = new LossDetector(sql, site, settings, clock, conf.reclaimAge(), lastLook);
                var copier = new ObjectCopier(site, settings, uploader, catalogues, staging, absences, findings);
                var check = new GroupCheck(
                        site, gateway, index, wanted, staging, copier, SyncConf.ago(start, conf.grace()));
                var commit =
                        new CatalogueCommit(staging, check::check, index, catalogues, findings, Timestamp.of(start));
                try {
                    new SyncPass(site, index, wanted, copier, settings, catalogues, staging, absences, findings)
                            .run(gateway.name(), containers, conf.concurrency(), commit);
                } catch (GatewayException.Refusal e) {
                    // If its storage is full, nothing else will make room.
                    findings.abort(e);
                    sweeper.sweep();
                    return;
                }
                if (!uploader.hasGivenUp()) {
                    scrubber.readShare(catalogues, clock.instant(), scrubbed.add(gateway.name()));
                    scrubber.mend(copier);
                    sweeper.abandonUploads();
                }
                sweeper.sweep();
            } finally {
                findings.holds(index.totals());
                scrubber.report();
            }
        }
        if (findings.sentBytes() > 0 || findings.copiedObjects() > 0) {
            LOG.info(
                    "Copied {} objects and {} bytes to {}",
                    findings.copiedObjects(),
                    findings.sentBytes(),
                    gateway.name());
        }
    }
}
