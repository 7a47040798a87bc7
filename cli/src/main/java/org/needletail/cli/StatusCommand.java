package org.needletail.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Environment;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.common.Json;
import org.needletail.common.conf.Section;
import org.needletail.monitor.JsonDocuments;
import org.needletail.monitor.status.ClusterInspector;
import org.needletail.monitor.status.ClusterStatus;
import org.needletail.monitor.status.LostObjects;
import org.needletail.monitor.text.StatusText;
import org.needletail.proxy.admin.AdminApi;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "status",
        description =
                "Asks a running cluster's nodes whether the data is safe. The exit status is 1 if something is wrong.",
        footerHeading = "%nExamples:%n",
        footer = {
            "  needletail status",
            "  needletail status --devices /etc/swift/proxy-server.conf",
            "  needletail status --lost",
            "  needletail status --json | jq .problems"
        })
final class StatusCommand implements Callable<Integer> {
    @Parameters(
            arity = "0..1",
            paramLabel = "PROXY_CONF",
            description = ClusterAdminClient.CONF_HELP
                    + " Before those, it tries $AWS_ENDPOINT_URL with an administrator's keys.")
    @Nullable
    Path conf;

    @Option(names = "--devices", description = "Lists every device, and not only those in trouble.")
    boolean devices;

    @Option(names = "--lost", description = "Lists by name the objects that are listed and cannot be read.")
    boolean lost;

    @Option(names = "--json", description = "Prints everything as JSON.")
    boolean json;

    @Override
    public Integer call() throws IOException, InterruptedException {
        if (conf == null && AdminSession.isInEnvironment()) {
            try {
                JsonNode answer = new AdminSession().call("GET", lost ? "lost" : "status", Map.of());
                return lost
                        ? print(JsonDocuments.read(answer, LostObjects.Listing.class))
                        : print(JsonDocuments.read(answer, ClusterStatus.class));
            } catch (AdminSession.NotAdmitted e) {
                conf = ClusterAdminClient.usualConf().orElseThrow(() -> e);
                System.err.println("needletail: going by " + conf + ", since " + e.getMessage());
            }
        }
        try (var admin = new ClusterAdminClient(conf)) {
            admin.losses().spotCheck();
            return lost ? print(admin.losses().list()) : print(admin.inspector().inspect());
        }
    }

    /** Lets a proxy's admin API say the same. */
    static void addReports(AdminApi api, Path conf, Environment environment, Section app) {
        api.addReport(
                "status",
                () -> checked(
                        environment,
                        _ -> new ClusterInspector(conf, environment, new NodeClient(environment, app, 10)).inspect()));
        api.addReport("lost", () -> checked(environment, LostObjects::list));
    }

    private interface Report {
        Object make(LostObjects losses) throws IOException, InterruptedException;
    }

    private static JsonNode checked(Environment environment, Report report) throws IOException {
        try {
            var losses = new LostObjects(environment);
            losses.spotCheck();
            return JsonDocuments.tree(report.make(losses));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        }
    }

    private int print(ClusterStatus status) {
        System.out.println(json ? Json.writeString(JsonDocuments.tree(status)) : StatusText.of(status, devices));
        return status.ok() ? 0 : 1;
    }

    private int print(LostObjects.Listing listing) {
        if (json) {
            System.out.println(Json.writeString(JsonDocuments.tree(listing)));
        } else {
            listing.lost().forEach(object -> System.out.println(StatusText.of(object)));
            listing.unasked().forEach(device -> System.err.println("The list may lack what is on record on " + device));
        }
        return listing.lost().isEmpty() && listing.unasked().isEmpty() ? 0 : 1;
    }
}
