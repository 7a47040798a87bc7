package org.needletail.gateway.workers;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.needletail.common.conf.Section;
import org.needletail.gateway.drivers.DriverProgram;

/**
 * Which driver to run, and how.
 *
 * @param files those whose change restarts the workers
 */
public record DriverConf(
        String name,
        List<String> command,
        Path folder,
        @Nullable Path config,
        @Nullable Path secrets,
        List<Path> files,
        int maxWorkers,
        Duration timeout) {

    public static DriverConf from(Section conf) {
        String name = conf.require("driver");
        boolean builtIn = DriverProgram.NAMES.contains(name);
        Path program = conf.path("driver", name);
        if (!builtIn && !(Files.isRegularFile(program) && Files.isExecutable(program))) {
            throw conf.problem(
                    "driver",
                    "is '" + name + "'; write one of " + DriverProgram.NAMES + ", or an executable file's path");
        }
        Path config = conf.find("config").isPresent() ? conf.path("config", "") : null;
        Path secrets = conf.find("secrets").isPresent() ? conf.path("secrets", "") : null;
        if (secrets != null && !Files.isRegularFile(secrets)) {
            throw conf.problem("secrets", "names no file; give the path of a file that holds a JSON object");
        }
        return new DriverConf(
                name,
                builtIn ? DriverProgram.command(name) : List.of(program.toString()),
                conf.path("driver_dir", "."),
                config,
                secrets,
                Stream.of(builtIn ? null : program, config, secrets)
                        .flatMap(Stream::ofNullable)
                        .toList(),
                conf.integer("max_workers", 4, 1, 256),
                Duration.ofSeconds(conf.integer("worker_timeout", 60, 1, 1800)));
    }

    /** Differs whenever one of the files has changed. */
    String stamp() {
        var stamp = new StringBuilder();
        for (Path file : files) {
            try {
                stamp.append(new TreeMap<>(Files.readAttributes(file, "unix:ino,size,ctime")));
            } catch (IOException e) {
                stamp.append("none");
            }
        }
        return stamp.toString();
    }
}
