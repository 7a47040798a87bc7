package org.needletail.cli;

import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.layer.StoreException;
import org.needletail.common.Json;
import org.needletail.common.conf.ConfigException;
import org.needletail.monitor.JsonDocuments;
import org.needletail.monitor.locate.Location;
import org.needletail.monitor.text.LocationText;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "locate",
        description =
                "Shows where each copy of an object should be, and what is there. The exit status is 1 unless it is"
                        + " readable, and every primary has the newest version.",
        footerHeading = "%nExamples:%n",
        footer = {
            "  needletail locate AUTH_test/photos/2026/cat.jpg",
            "  needletail locate --json AUTH_test/photos /etc/swift/proxy-server.conf"
        })
final class LocateCommand implements Callable<Integer> {
    @Parameters(
            index = "0",
            paramLabel = "ACCOUNT[/CONTAINER[/OBJECT]]",
            description = "As plain text, with the account as in the storage URL.")
    String path = "";

    @Parameters(index = "1", arity = "0..1", paramLabel = "PROXY_CONF", description = ClusterAdminClient.CONF_HELP)
    @Nullable
    Path conf;

    @Option(names = "--json", description = "Prints everything as JSON.")
    boolean json;

    @Override
    public Integer call() {
        try (var admin = new ClusterAdminClient(conf)) {
            Location location = admin.locator()
                    .locate(path.replaceFirst("^/(v1/)?", ""))
                    .orElseThrow(() ->
                            new ConfigException("that name has an empty part; write it as AUTH_test/photos/cat.jpg"));
            System.out.println(json ? Json.writeString(JsonDocuments.tree(location)) : LocationText.of(location));
            return location.ok() ? 0 : 1;
        } catch (StoreException e) {
            throw new ConfigException(
                    "the object's body is in a layout that this host cannot place; copy swift.conf and layouts.ring.gz"
                            + " here",
                    e);
        }
    }
}
