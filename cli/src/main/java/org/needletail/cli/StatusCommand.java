package org.needletail.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Json;
import org.needletail.monitor.JsonDocuments;
import org.needletail.monitor.status.ClusterStatus;
import org.needletail.monitor.status.LostObjects;
import org.needletail.monitor.text.StatusText;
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
    @Parameters(arity = "0..1", paramLabel = "PROXY_CONF", description = ClusterAdminClient.CONF_HELP)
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
        try (var admin = new ClusterAdminClient(conf)) {
            admin.losses().spotCheck();
            if (lost) {
                return print(admin.losses().list());
            }
            ClusterStatus status = admin.inspector().inspect();
            System.out.println(json ? Json.writeString(JsonDocuments.tree(status)) : StatusText.of(status, devices));
            return status.ok() ? 0 : 1;
        }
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
