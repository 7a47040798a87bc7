package org.needletail.monitor.node;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.security.DigestInputStream;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Md5;
import org.needletail.common.conf.SwiftConf;

/** The files that every host must have alike. A ring can be large, so its MD5 is remembered until the file changes. */
public final class SharedFiles {
    public static final String SWIFT_CONF = "swift.conf";

    private final Path folder;
    private final List<String> names = new ArrayList<>(List.of(SWIFT_CONF, "account.ring.gz", "container.ring.gz"));
    private final Map<String, Known> known = new ConcurrentHashMap<>();

    private record Stamp(@Nullable Object inode, FileTime modified, long size) {}

    private record Known(Stamp stamp, String md5) {}

    public SharedFiles(SwiftConf conf) {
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
