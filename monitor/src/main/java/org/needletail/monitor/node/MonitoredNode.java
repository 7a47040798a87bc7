package org.needletail.monitor.node;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.needletail.cluster.Environment;
import org.needletail.common.Urls;
import org.needletail.common.conf.ConfFile;
import org.needletail.listing.ListingService;
import org.needletail.monitor.JsonDocuments;
import org.needletail.monitor.audit.ListingAuditor;
import org.needletail.monitor.metrics.RequestMeters;
import org.needletail.monitor.metrics.Scrape;
import org.needletail.node.Service;
import org.needletail.node.StorageService;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.daemon.Scheduler;
import org.needletail.node.reclaim.RepairReport;
import org.needletail.node.voting.Voters;
import org.needletail.object.ObjectService;
import org.needletail.object.store.ObjectStore;
import org.needletail.transport.Handler;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** A storage server that also answers for its own state. A container or account server also audits its listings. */
public final class MonitoredNode implements Service {
    private static final String RECON = "/recon/";

    private final String name;
    private final Path conf;
    private final StorageService service;
    private final Handler server;
    private final Recon recon;
    private final ReconExtensions inquiries;
    private final Instant startedAt;
    private final List<Daemon> daemons;

    /** Those that run although the conf has no section for them. */
    private final List<Daemon> byDefault;

    private final Scheduler scheduler;
    private final RequestMeters requests = new RequestMeters();

    /** {@code name} is such as {@code object-server}. */
    public MonitoredNode(String name, String version, ConfFile conf, Environment environment, StorageService service) {
        this.name = name;
        this.conf = conf.path();
        this.service = service;
        server = service.handler();
        String kind = name.replace("-server", "s");
        scheduler = new Scheduler(environment.clock());
        startedAt = environment.clock().instant();
        ListingAuditor auditor = service instanceof ListingService listings
                ? new ListingAuditor(conf, environment, listings.databases())
                : null;
        ObjectStore store = service instanceof ObjectService objects ? objects.store() : null;
        inquiries = new ReconExtensions(service.disks(), kind, store, auditor, new Heartbeats(environment.clock()));
        daemons = Stream.concat(
                        service.daemons().stream(), Stream.ofNullable(auditor).map(ListingAuditor::daemon))
                .toList();
        recon = new Recon(
                new DeviceMonitor(service.disks(), kind, store),
                new SharedFiles(environment.cluster()),
                daemons,
                environment.clock(),
                "needletail-" + version);
        byDefault = daemons.stream()
                .filter(daemon -> daemon.name().equals(ListingAuditor.NAME) && !conf.has(ListingAuditor.NAME))
                .toList();
    }

    public StorageService storage() {
        return service;
    }

    @Override
    public Handler handler() {
        return this::handle;
    }

    private Response handle(Request request) throws IOException {
        if (request.path().startsWith(RECON)) {
            Optional<Response> answer = inquiries.answer(request.path().substring(RECON.length()), request);
            if (answer.isPresent()) {
                return answer.get();
            }
        }
        if (request.is("GET") && request.path().startsWith(RECON)) {
            String route = request.path().substring(RECON.length());
            Object answer = route.equals(NodeReport.ROUTE) ? report() : recon.answer(route);
            // A device may be called recon too.
            if (answer != null) {
                return JsonDocuments.response(answer);
            }
            if (!route.matches("\\d+/.+")) {
                return Response.text(404, "Invalid path: " + Urls.quote(request.path()));
            }
        }
        if (request.is("GET") && request.path().equals(Scrape.PATH)) {
            return Scrape.answer(this::addTo);
        }
        long start = System.nanoTime();
        Response response = server.respond(request);
        requests.add(request.method(), response.status(), System.nanoTime() - start);
        return request.is("OPTIONS") ? response.header("Server", name + "/" + recon.version()) : response;
    }

    private void addTo(Scrape scrape) {
        scrape.requests(requests);
        recon.passes().forEach((daemon, pass) -> {
            scrape.gauge(
                    "pass_end_time_seconds", "When the daemon's latest pass ended", pass.endedAt(), "daemon", daemon);
            scrape.gauge("pass_seconds", "How long it took", pass.seconds(), "daemon", daemon);
            scrape.flag("pass_failed", "Whether it ended in an error", pass.failure() != null, "daemon", daemon);
            scrape.gauge(
                    "pass_errors",
                    "Failed passes, and devices or items that passes have skipped, since the server started",
                    (double) pass.errors(),
                    "daemon",
                    daemon);
        });
    }

    private NodeReport report() throws IOException {
        List<DeviceReport> devices = recon.devices().report();
        List<String> unloaded = recon.files().unloaded();
        List<RepairReport> repairs = service.repairReports();
        Instant now = recon.clock().instant();
        return new NodeReport(
                now.toEpochMilli() / 1e3,
                recon.files().md5s(),
                devices,
                recon.passes(),
                service.backlog().orElse(null),
                OffsiteCopy.onThisHost(conf, recon.files().folder(), now),
                new NodeReport.Running(
                        Duration.between(startedAt, now).toSeconds(),
                        unloaded,
                        repairs,
                        inquiries.heartbeats().heard(),
                        service.voters().stream().collect(Collectors.toMap(Voters::folder, Voters::catchingUp))));
    }

    @Override
    public List<Daemon> daemons() {
        return daemons;
    }

    @Override
    public void daemonsStarted() {
        service.daemonsStarted();
        byDefault.forEach(scheduler::start);
    }

    @Override
    public void close() {
        scheduler.close();
        service.close();
    }
}
