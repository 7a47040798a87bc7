package org.needletail.cli.check;

import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.needletail.common.conf.Finding;
import org.needletail.common.conf.Section;
import org.needletail.node.disk.Folders;

/** Finds the files that Swift's user could not use, such as those that Needletail made as another user. */
public final class PermissionCheck {
    /** Anything else on a device, such as {@code lost+found}, is not Swift's business. */
    private static final Pattern SWIFT_FOLDER =
            Pattern.compile("(objects|async_pending|tmp)(-\\d+)?|accounts|containers|quarantined");

    private final TraitCounts tally = new TraitCounts();
    private final Set<List<Object>> seen = new HashSet<>();
    private final boolean walk;

    /** Without {@code walk} it goes no deeper than a device's top folders. */
    public PermissionCheck(boolean walk) {
        this.walk = walk;
    }

    /** Looks at the devices of one server, and at the files in its {@code swift_dir} that Swift reads. */
    public void inspect(Section app, Path swiftDir, List<Path> devices) throws IOException {
        String name = app.text("user", "swift");
        Optional<SwiftUser> found = SwiftUser.named(name);
        if (found.isEmpty()) {
            tally.add(Trait.NO_USER, name);
            return;
        }
        SwiftUser user = found.get();
        for (Path file : Folders.entries(swiftDir)) {
            if (Folders.nameOf(file).endsWith(".ring.gz")
                    && seen.add(List.of(name, file))
                    && !user.may(SwiftUser.READ, file)) {
                tally.add(Trait.FORBIDDEN, file + " (for " + name + ")");
            }
        }
        List<Path> unseen = devices.stream()
                .filter(device -> seen.add(List.of(name, device)))
                .toList();
        unseen.parallelStream().forEach(device -> visit(user, device, 0));
    }

    private void visit(SwiftUser user, Path path, int depth) {
        try {
            boolean isFolder = Files.isDirectory(path);
            if (!user.may(SwiftUser.READ | SwiftUser.WRITE | (isFolder ? SwiftUser.ENTER : 0), path)) {
                tally.add(Trait.FORBIDDEN, path + " (for " + user.name() + ")");
            } else if (isFolder && (walk || depth == 0)) {
                try (DirectoryStream<Path> entries = Files.newDirectoryStream(path)) {
                    for (Path entry : entries) {
                        if (depth > 0
                                || SWIFT_FOLDER.matcher(Folders.nameOf(entry)).matches()) {
                            visit(user, entry, depth + 1);
                        }
                    }
                }
            }
        } catch (NoSuchFileException removed) {
            // By a running server, since it was listed.
        } catch (IOException e) {
            tally.add(Trait.FORBIDDEN, path + " (cannot be looked at: " + e + ")");
        }
    }

    public List<Finding> findings() {
        return tally.findings();
    }
}
