package org.needletail.cli.check;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileVisitOption;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.needletail.common.ProgressListener;
import org.needletail.common.Urls;
import org.needletail.common.conf.Policy;
import org.needletail.common.conf.SwiftConf;
import org.needletail.diskfile.FileMetadata;
import org.needletail.diskfile.FormatFile;
import org.needletail.diskfile.ObjectFile;
import org.needletail.diskfile.records.RecordInspection;
import org.needletail.diskfile.swift.FileInspection;
import org.needletail.listing.database.DatabaseKind;
import org.needletail.listing.inspect.DatabaseInspection;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.disk.Folders;

/** Reads the metadata of every object and the header of every database on a device, one folder entry at a time. */
final class DeviceWalk {
    /** Partition, suffix, hash, file. */
    private static final int DEPTH = 4;

    private static final Pattern OBJECTS = Pattern.compile("objects(?:-(\\d{1,9}))?");

    private interface Inspector {
        void inspect(Path file) throws IOException;
    }

    private final SwiftConf swift;
    private final TraitCounts tally;
    private final ProgressListener progress;
    private long files;

    DeviceWalk(SwiftConf swift, TraitCounts tally, ProgressListener progress) {
        this.progress = progress;
        this.swift = swift;
        this.tally = tally;
    }

    /** Gives the number of files seen. */
    long objects(Path device) {
        try {
            for (Path folder : Folders.entries(device)) {
                Matcher name = OBJECTS.matcher(Folders.nameOf(folder));
                if (name.matches()) {
                    swift.policies()
                            .byIndex(name.group(1) == null ? 0 : Integer.parseInt(name.group(1)))
                            .ifPresentOrElse(
                                    policy -> {
                                        walk(folder, file -> inspectObject(file, policy));
                                        records(folder, policy);
                                    },
                                    () -> tally.add(Trait.UNKNOWN_POLICY, folder.toString()));
                }
            }
        } catch (IOException e) {
            unreadable(device, e);
        }
        return files;
    }

    private void records(Path folder, Policy policy) {
        try {
            if (FormatFile.read(folder).isEmpty()) {
                return;
            }
            tally.add(Trait.RECORDS, folder.toString());
            RecordInspection.walk(DurableFiles.parent(folder), policy, new RecordInspection.Inspector() {
                @Override
                public void inspect(String hash, String name, FileMetadata metadata) {
                    files++;
                    judge(
                            new FileInspection(metadata, false),
                            folder.resolve(hash).resolve(name),
                            policy);
                }

                @Override
                public void unreadable(String hash, String name, IOException cause) {
                    tally.add(
                            Trait.UNREADABLE,
                            "the record " + hash + "/" + name + " of " + folder + " (" + cause.getMessage() + ")");
                }
            });
        } catch (IOException e) {
            unreadable(folder, e);
        }
    }

    long databases(Path device, DatabaseKind kind) {
        walk(device.resolve(kind.folder()), file -> inspectDatabase(file, kind));
        return files;
    }

    private void inspectObject(Path file, Policy policy) throws IOException {
        String name = Folders.nameOf(file);
        Optional<ObjectFile> parsed = ObjectFile.parse(name, policy.isErasureCoded());
        // A dot starts what rsync has not finished, and a commit's marker has no metadata.
        if (name.startsWith(".")
                || parsed.filter(known -> known.kind() == ObjectFile.Kind.DURABLE)
                        .isPresent()) {
            return;
        }
        files++;
        if (parsed.isEmpty()) {
            tally.add(Trait.STRAY, file.toString());
            return;
        }
        judge(FileInspection.of(file), file, policy);
    }

    private void judge(FileInspection found, Path file, Policy policy) {
        checkName(found.metadata().name(), file);
        ObjectFileCheck.traitsOf(found, policy)
                .forEach(trait -> tally.add(trait, Urls.quote(found.metadata().name())));
    }

    private void inspectDatabase(Path file, DatabaseKind kind) throws IOException {
        String name = Folders.nameOf(file);
        if (!name.endsWith(".db")) {
            return;
        }
        files++;
        DatabaseInspection found = DatabaseInspection.of(kind, file);
        checkName(found.path(), file);
        // Once sharding has begun, the file is HASH_EPOCH.db.
        if (found.sharded() || name.contains("_")) {
            tally.add(Trait.SHARDED, Urls.quote(found.path()));
        }
        if (found.predatesPolicies()) {
            tally.add(Trait.OLD_SCHEMA, Urls.quote(found.path()));
        }
        if (found.synced()) {
            tally.add(Trait.SYNCED, Urls.quote(found.path()));
        }
    }

    private void checkName(String name, Path file) {
        if (!DurableFiles.parent(file).endsWith(swift.hasher().hash(name))) {
            tally.add(Trait.MISNAMED, file.toString());
        }
    }

    private void walk(Path top, Inspector inspector) {
        var visitor = new SimpleFileVisitor<Path>() {
            @Override
            public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) {
                try {
                    if (attributes.isRegularFile() && file.getNameCount() == top.getNameCount() + DEPTH) {
                        inspector.inspect(file);
                    }
                } catch (IOException e) {
                    unreadable(file, e);
                }
                return FileVisitResult.CONTINUE;
            }

            @Override
            public FileVisitResult postVisitDirectory(Path folder, @Nullable IOException failure) throws IOException {
                if (top.equals(folder.getParent())) {
                    progress.advance(1);
                }
                return super.postVisitDirectory(folder, failure);
            }

            @Override
            public FileVisitResult visitFileFailed(Path file, IOException failure) {
                unreadable(file, failure);
                return FileVisitResult.CONTINUE;
            }
        };
        try {
            progress.expect(
                    Folders.entries(top).stream().filter(Files::isDirectory).count());
            Files.walkFileTree(top, Set.of(FileVisitOption.FOLLOW_LINKS), DEPTH, visitor);
        } catch (IOException e) {
            unreadable(top, e);
        }
    }

    private void unreadable(Path path, IOException failure) {
        // A running server may have removed it since it was listed.
        if (!Files.notExists(path)) {
            boolean denied = failure instanceof AccessDeniedException;
            tally.add(Trait.UNREADABLE, path + " (" + (denied ? "permission denied" : failure.getMessage()) + ")");
        }
    }
}
