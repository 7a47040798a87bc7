package org.needletail.monitor.audit;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.TreeSet;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Json;
import org.needletail.monitor.JsonDocuments;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.disk.Folders;

/**
 * The listing auditor's files on one device: its progress, and one for each lost object. Use it on the disk's threads.
 *
 * @param folder {@code containers} or {@code accounts}, whose servers may share the device
 */
public record AuditFiles(Disk disk, String folder) {
    private static final int REPORTED = 20;
    private static final Pattern KEY = Pattern.compile("[0-9a-f]{32}");

    /**
     * How far the round under way has come, and what the last whole one was.
     *
     * @param beganAt 0 between rounds
     * @param hash of the database that it has come to, in that partition
     */
    record Progress(
            long beganAt,
            int partition,
            String hash,
            String marker,
            long undecided,
            @Nullable Long lastBeganAt,
            long lastUndecided) {
        static final Progress NONE = new Progress(0, 0, "", "", 0, null, 0);

        Progress begun(long now) {
            return beganAt > 0 ? this : new Progress(now, 0, "", "", 0, lastBeganAt, lastUndecided);
        }

        Progress at(int nextPartition, String nextHash, String nextMarker, long moreUndecided) {
            return new Progress(
                    beganAt,
                    nextPartition,
                    nextHash,
                    nextMarker,
                    undecided + moreUndecided,
                    lastBeganAt,
                    lastUndecided);
        }

        /** For a whole check that was made beside the round. */
        Progress checked(long checkBeganAt, long checkUndecided) {
            return new Progress(beganAt, partition, hash, marker, undecided, checkBeganAt, checkUndecided);
        }

        Progress ended() {
            return new Progress(0, 0, "", "", 0, beganAt, undecided);
        }
    }

    public AuditReport report() throws IOException {
        Progress progress = progress();
        List<String> keys = keysAfter("", AuditReport.MAX_COUNT);
        return new AuditReport(
                progress.lastBeganAt,
                progress.lastUndecided,
                keys.size(),
                read(keys.subList(0, Math.min(REPORTED, keys.size()))));
    }

    /** The next lost objects, in order of their keys. */
    public List<LostObject> after(String key, int limit) throws IOException {
        return read(keysAfter(key, limit));
    }

    private List<String> keysAfter(String key, int limit) throws IOException {
        List<String> keys = new ArrayList<>();
        for (String group : new TreeSet<>(Folders.list(lost()))) {
            if (keys.size() < limit && group.compareTo(key.substring(0, Math.min(2, key.length()))) >= 0) {
                Folders.list(lost().resolve(group)).stream()
                        .filter(name -> KEY.matcher(name).matches() && name.compareTo(key) > 0)
                        .sorted()
                        .limit(limit - keys.size())
                        .forEach(keys::add);
            }
        }
        return keys;
    }

    private List<LostObject> read(List<String> keys) throws IOException {
        List<LostObject> objects = new ArrayList<>();
        for (String key : keys) {
            read(fileOf(key), LostObject.class).ifPresent(objects::add);
        }
        return objects;
    }

    /** Tells whether it is new. One that is on record keeps its date. */
    boolean add(LostObject object) throws IOException {
        Path file = fileOf(object.key());
        Optional<LostObject> known = read(file, LostObject.class);
        if (known.isEmpty() || known.get().missing() != object.missing()) {
            write(
                    file,
                    new LostObject(
                            object.path(),
                            object.missing(),
                            known.orElse(object).since()));
        }
        return known.isEmpty();
    }

    void remove(String path) throws IOException {
        Path file = fileOf(LostObject.keyOf(path));
        if (Files.deleteIfExists(file)) {
            Folders.removeIfEmpty(DurableFiles.parent(file));
        }
    }

    Progress progress() throws IOException {
        return read(root().resolve("progress.json"), Progress.class).orElse(Progress.NONE);
    }

    void save(Progress progress) throws IOException {
        write(root().resolve("progress.json"), progress);
    }

    private Path root() {
        return disk.root().resolve("listing-audit").resolve(folder);
    }

    private Path lost() {
        return root().resolve("lost");
    }

    private Path fileOf(String key) {
        return lost().resolve(key.substring(0, 2)).resolve(key);
    }

    /** A damaged file is removed, and the next round finds again what it said. */
    private static <T> Optional<T> read(Path file, Class<T> type) throws IOException {
        try {
            Optional<JsonNode> tree = Json.read(Files.readAllBytes(file)).filter(JsonNode::isObject);
            if (tree.isEmpty()) {
                Files.delete(file);
                return Optional.empty();
            }
            return Optional.of(JsonDocuments.read(tree.get(), type));
        } catch (NoSuchFileException absent) {
            return Optional.empty();
        }
    }

    private void write(Path file, Object document) throws IOException {
        DurableFiles.write(disk.root(), disk.root().resolve("tmp"), file, Json.write(JsonDocuments.tree(document)));
    }
}
