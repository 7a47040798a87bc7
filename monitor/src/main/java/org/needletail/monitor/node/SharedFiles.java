package org.needletail.monitor.node;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.security.DigestInputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Cluster;
import org.needletail.common.Md5;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.conf.Section;
import org.needletail.common.conf.SwiftConf;
import org.needletail.ring.Ring;
import org.needletail.ring.RingFile;

/** The files that every host must have alike. A ring can be large, so its MD5 is remembered until the file changes. */
public final class SharedFiles {
    public static final String SWIFT_CONF = "swift.conf";

    /** A little more than a {@link RingFile} takes to notice a change. */
    private static final Duration RING_DELAY = Duration.ofMillis(1100);

    private final Path folder;
    private final Map<String, RingFile> rings;
    private final Map<String, Map<String, String>> loadedSettings;
    private final Map<String, String> loadedRings = new ConcurrentHashMap<>();
    private final List<String> names = new ArrayList<>(List.of(SWIFT_CONF, "account.ring.gz", "container.ring.gz"));
    private final Map<String, Known> known = new ConcurrentHashMap<>();

    private record Stamp(@Nullable Object inode, FileTime modified, long size) {}

    private record Known(Stamp stamp, String md5) {}

    /** Make it when the cluster has just been loaded. */
    public SharedFiles(Cluster cluster) {
        SwiftConf conf = cluster.conf();
        rings = cluster.ringFiles();
        loadedSettings = settingsIn(conf.file());
        folder = conf.file().toAbsolutePath().resolveSibling("");
        conf.policies().all().forEach(policy -> names.add(policy.qualify("object") + ".ring.gz"));
        conf.policies().layouts().ifPresent(_ -> names.add("layouts.ring.gz"));
    }

    public Path folder() {
        return folder;
    }

    /** By file name. It is empty for a file that cannot be read. */
    public Map<String, String> md5s() {
        Map<String, String> md5s = new LinkedHashMap<>();
        for (String name : names) {
            try {
                md5s.put(name, md5Of(name));
            } catch (IOException unreadable) {
                md5s.put(name, "");
            }
        }
        return md5s;
    }

    /** The files that this process does not work with: a {@code swift.conf} that changed since it started, or a refused ring. */
    public List<String> unloaded() throws IOException {
        List<String> unloaded = new ArrayList<>();
        if (!settingsIn(folder.resolve(SWIFT_CONF)).equals(loadedSettings)) {
            unloaded.add(SWIFT_CONF);
        }
        if (rings.keySet().stream().allMatch(this::isLoaded)) {
            return unloaded;
        }
        try {
            Thread.sleep(RING_DELAY);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        }
        rings.keySet().stream().filter(name -> !isLoaded(name)).forEach(unloaded::add);
        return unloaded;
    }

    private boolean isLoaded(String ring) {
        try {
            String md5 = md5Of(ring);
            if (!md5.equals(loadedRings.get(ring))) {
                if (!Ring.read(folder.resolve(ring))
                        .equals(requireNonNull(rings.get(ring)).current())) {
                    return false;
                }
                loadedRings.put(ring, md5);
            }
            return true;
        } catch (IOException | ConfigException unreadable) {
            return false;
        }
    }

    /** By section, so that a new comment calls for no restart. None if the file cannot be read. */
    private static Map<String, Map<String, String>> settingsIn(Path file) {
        try {
            ConfFile conf = ConfFile.read(file);
            Map<String, Map<String, String>> settings = new HashMap<>();
            for (String name : conf.sectionNames()) {
                Section section = conf.section(name);
                settings.put(
                        name,
                        section.keys().stream().collect(Collectors.toMap(key -> key, key -> section.text(key, ""))));
            }
            return settings;
        } catch (ConfigException unreadable) {
            return Map.of();
        }
    }

    private String md5Of(String name) throws IOException {
        Path file = folder.resolve(name);
        BasicFileAttributes attributes = Files.readAttributes(file, BasicFileAttributes.class);
        var stamp = new Stamp(attributes.fileKey(), attributes.lastModifiedTime(), attributes.size());
        Known entry = known.get(name);
        if (entry == null || !entry.stamp.equals(stamp)) {
            try (var in = new DigestInputStream(Files.newInputStream(file), Md5.start())) {
                in.transferTo(OutputStream.nullOutputStream());
                entry = new Known(stamp, Md5.finish(in.getMessageDigest()));
            }
            known.put(name, entry);
        }
        return entry.md5;
    }
}
