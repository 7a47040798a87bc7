package org.needletail.object.listing;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.needletail.common.ObjectName;
import org.needletail.common.PathHasher;
import org.needletail.common.Text;
import org.needletail.common.conf.Policy;
import org.needletail.common.pickle.Bytes;
import org.needletail.common.pickle.Pickle;
import org.needletail.common.pickle.PickleException;
import org.needletail.diskfile.Quarantine;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DiskUnavailableException;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.server.Backend;
import org.needletail.transport.Headers;

/** The updates that wait on a device for the object updater: Swift's async pendings. */
final class PendingUpdates {
    private static final int MAX_FILE = 1 << 20;

    private final PathHasher hasher;

    /**
     * The content of one file.
     *
     * @param successes the ids of the devices that already have the update
     */
    record Saved(ListingUpdate update, Set<Long> successes) {}

    PendingUpdates(PathHasher hasher) {
        this.hasher = hasher;
    }

    static Path folder(Disk disk, Policy policy) {
        return disk.root().resolve(policy.qualify("async_pending"));
    }

    void save(Disk disk, Policy policy, ListingUpdate update) throws IOException {
        String hash = hasher.hash(update.name().path());
        Path file = folder(disk, policy)
                .resolve(hash.substring(hash.length() - 3))
                .resolve(hash + "-" + update.timestamp().internal());
        write(disk, policy, file, new Saved(update, Set.of()));
    }

    static void write(Disk disk, Policy policy, Path file, Saved saved) throws IOException {
        Map<String, String> headers = new LinkedHashMap<>();
        saved.update.headers().forEach((name, value) -> headers.put(Text.toLatin1(name), Text.toLatin1(value)));
        ObjectName name = saved.update.name();
        byte[] pickle = Pickle.write(Map.of(
                "op", saved.update.method(),
                "account", name.account(),
                "container", name.container(),
                "obj", name.object(),
                "headers", headers,
                "successes", List.copyOf(saved.successes)));
        try {
            disk.run(() -> DurableFiles.write(disk.root(), disk.root().resolve(policy.qualify("tmp")), file, pickle));
        } catch (IOException e) {
            throw new DiskUnavailableException("cannot save a listing update on device " + disk.name() + ": " + e, e);
        }
    }

    /** Empty if the file was damaged, and is now in quarantine. It belongs on the disk's threads. */
    static Optional<Saved> read(Disk disk, Policy policy, Path file) throws IOException {
        try {
            if (Files.isDirectory(file) || Files.size(file) > MAX_FILE) {
                throw new PickleException("it is not a small file");
            }
            return Optional.of(parse(Pickle.read(Files.readAllBytes(file)), policy));
        } catch (PickleException e) {
            Quarantine.move(disk, policy, "async_pending", file, "it holds no listing update: " + e.getMessage());
            return Optional.empty();
        }
    }

    private static Saved parse(@Nullable Object pickled, Policy policy) throws PickleException {
        Map<String, @Nullable Object> fields = new HashMap<>();
        if (pickled instanceof Map<?, ?> items) {
            items.forEach((key, value) -> fields.put(text(key), value));
        }
        var headers = new Headers().set(Backend.POLICY_INDEX, policy.index());
        if (fields.get("headers") instanceof Map<?, ?> items) {
            items.forEach((name, value) -> headers.set(headerText(name), headerText(value)));
        }
        String method = text(fields.get("op"));
        var name = new ObjectName(text(fields.get("account")), text(fields.get("container")), text(fields.get("obj")));
        if (!Set.of("PUT", "DELETE").contains(method)
                || ObjectName.parse(name.path()).isEmpty()
                || headers.timestamp(Backend.TIMESTAMP).isEmpty()) {
            throw new PickleException("it lacks a method, a name or a timestamp");
        }
        Set<Long> successes = fields.get("successes") instanceof List<?> ids
                ? ids.stream()
                        .filter(Long.class::isInstance)
                        .map(Long.class::cast)
                        .collect(Collectors.toSet())
                : Set.of();
        return new Saved(new ListingUpdate(method, name, headers), successes);
    }

    /** Python 2 stores bytes. */
    private static String text(@Nullable Object value) {
        return value instanceof Bytes bytes ? Text.decode(bytes.toArray()) : Objects.toString(value, "");
    }

    /** Python 3 holds a header's bytes as Latin-1 characters. */
    private static String headerText(@Nullable Object value) {
        return value instanceof String latin1 ? Text.fromLatin1(latin1) : text(value);
    }
}
