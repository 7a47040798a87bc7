package org.needletail.monitor.node;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Json;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.ConfigException;
import org.needletail.gateway.client.GatewayReader;
import org.needletail.gateway.sync.OffsiteSync;
import org.needletail.node.disk.Folders;

/**
 * How far one gateway's copy has come, by the latest report of the daemon that feeds it.
 *
 * @param lagSeconds the age of the last complete pass; null if there has been none
 * @param unprotected objects and containers that the daemon could not copy, to any of its gateways
 * @param error why the latest pass was not complete, if so
 */
public record OffsiteCopy(
        String gateway,
        @Nullable Long lagSeconds,
        long objects,
        long bytes,
        long unprotected,
        @Nullable String error) {
    /** From this host's reports. The daemon may run in any process, so every conf beside {@code swift.conf} counts too. */
    public static List<OffsiteCopy> onThisHost(Path ownConf, Path swiftDir, Instant now) throws IOException {
        Set<Path> confs = new TreeSet<>(Set.of(ownConf.toAbsolutePath().normalize()));
        Folders.entries(swiftDir).stream()
                .filter(path -> Folders.nameOf(path).matches(".+\\.conf(\\.d)?"))
                .forEach(confs::add);
        return confs.stream().flatMap(conf -> fedBy(conf, now).stream()).toList();
    }

    private static List<OffsiteCopy> fedBy(Path path, Instant now) {
        try {
            ConfFile conf = ConfFile.read(path);
            if (!conf.has(OffsiteSync.NAME)) {
                return List.of();
            }
            Path file = OffsiteSync.statusFile(conf.section(OffsiteSync.NAME));
            // Confs are often the same on every host. Where there is no report, the daemon has not run.
            return Json.read(Files.readAllBytes(file)).stream()
                    .flatMap(report -> GatewayReader.namesIn(conf).stream().map(name -> from(name, report, now)))
                    .toList();
        } catch (ConfigException | IOException notForUs) {
            return List.of();
        }
    }

    private static OffsiteCopy from(String name, JsonNode report, Instant now) {
        JsonNode gateway = report.path("gateways").path(name);
        JsonNode until = gateway.path("synced_until");
        return new OffsiteCopy(
                name,
                until.isNumber() ? Math.max(0, now.getEpochSecond() - until.asLong()) : null,
                gateway.path("objects").asLong(),
                gateway.path("bytes").asLong(),
                report.path("unprotected_count").asLong(),
                gateway.path("error").textValue());
    }
}
