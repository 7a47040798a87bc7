package org.needletail.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.needletail.cli.check.PermissionCheck;
import org.needletail.common.Text;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.conf.Finding;
import org.needletail.common.conf.Finding.Verdict;
import org.needletail.common.conf.Section;
import org.needletail.common.conf.SwiftConf;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.Disks;
import org.needletail.proxy.tempauth.TempAuth;

/** Finds what Swift would not start with, or would do wrong with, in confs that Needletail serves. */
final class SwiftRollbackCheck {
    private static final Set<String> OWN_FILTERS = Set.of("lifepoints", "replica_gateway");

    private SwiftRollbackCheck() {}

    static List<Finding> obstacles(List<Path> confs, boolean walkDisks) {
        Set<String> found = new LinkedHashSet<>();
        var permissions = new PermissionCheck(walkDisks);
        for (Path path : confs) {
            try {
                ConfFile conf = ConfFile.read(path);
                inPipeline(conf).forEach(obstacle -> found.add(path + ": the pipeline " + obstacle));
                ServerKind kind = StandaloneDaemon.standsAlone(conf) ? ServerKind.PROXY : ServerKind.of(conf);
                Section app = conf.section(kind.appSection());
                Path swiftDir = ConfiguredService.swiftDir(app);
                SwiftConf swift = SwiftConf.read(swiftDir);
                found.addAll(inSpelling(conf));
                found.addAll(inSpelling(SwiftConf.fileIn(swiftDir)));
                if (!StandaloneDaemon.standsAlone(conf) && app.find("bind_port").isEmpty()) {
                    found.add(path + ": there is no bind_port, without which Swift does not start; set it");
                }
                permissions.inspect(app, swiftDir, kind == ServerKind.PROXY ? List.of() : devices(app));

                if (swift.policies().layouts().isPresent()) {
                    found.add(swift.file()
                            + ": [lifepoints] is on, and Swift would ignore protection and serve pointers;"
                            + " turn it off as docs/lifepoints.md says");
                }
            } catch (ConfigException refused) {
                // The check of the conf itself tells of that, and fails.
            } catch (IOException e) {
                found.add(path + ": whether Swift could use its files is not known (" + e + ")");
            }
        }
        return Stream.concat(
                        found.stream().map(text -> new Finding(Verdict.OURS_ALONE, text)),
                        permissions.findings().stream())
                .toList();
    }

    private static List<Path> devices(Section app) throws IOException {
        try (Disks mounted = Disks.from(app)) {
            return mounted.available().stream().map(Disk::root).toList();
        }
    }

    /** What Needletail forgives in a conf, and Swift does not. */
    private static List<String> inSpelling(ConfFile conf) throws IOException {
        List<String> obstacles = new ArrayList<>();
        for (Path file : conf.files()) {
            if (new String(Files.readAllBytes(file), UTF_8).startsWith("\uFEFF")) {
                obstacles.add(file + " starts with a BOM, with which Swift does not start; save it without");
            }
        }
        conf.namesInOtherCase()
                .forEach(setting -> obstacles.add(setting + ": Swift may miss it; write its name in lower case"));
        return obstacles;
    }

    private static List<String> inPipeline(ConfFile conf) {
        List<String> names = Text.splitWords(conf.section("pipeline:main").text("pipeline", ""));
        List<String> obstacles = new ArrayList<>();
        Set<String> filters = new HashSet<>();
        List<String> undefined = new ArrayList<>();
        for (String name : names.subList(0, Math.max(0, names.size() - 1))) {
            String filter = conf.filterOf(name);
            filters.add(filter);
            if (OWN_FILTERS.contains(filter)) {
                obstacles.add("names " + name + ", which Swift does not have; take it out");
            } else if (conf.section("filter:" + name).keys().stream()
                    .noneMatch(key -> key.equals("use") || key.startsWith("paste."))) {
                undefined.add(name);
            }
        }
        if (!undefined.isEmpty()) {
            obstacles.add("names " + String.join(", ", undefined)
                    + ", which Swift would not find; give each a [filter:NAME] with 'use = egg:swift#NAME'");
        }
        if (filters.contains(TempAuth.NAME) && !filters.contains("memcache")) {
            obstacles.add("has tempauth without memcache, so that Swift could log nobody in; add that in front");
        }
        if (SecretsCheck.hasHashedKeys(conf)) {
            obstacles.add(
                    "has tempauth with hashed keys, which Swift would take for the keys themselves; put plain ones"
                            + " back");
        }
        return obstacles;
    }
}
