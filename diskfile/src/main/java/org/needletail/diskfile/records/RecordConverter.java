package org.needletail.diskfile.records;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.DamagedFileException;
import org.needletail.diskfile.ObjectFile;
import org.needletail.diskfile.Quarantine;
import org.needletail.diskfile.swift.SmallFiles;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.disk.MediaErrors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Makes files of one object's records, or records of its files. The new form is durable before the old goes, and while
 * both are there the record counts. The caller holds the object's lock, on the disk's threads.
 */
record RecordConverter(RecordObject object, ObjectRecords records) {
    private static final Logger LOG = LoggerFactory.getLogger(RecordConverter.class);

    void toFiles(List<ObjectFile> files) throws IOException {
        List<ObjectFile> done = new ArrayList<>();
        for (ObjectFile file : files) {
            Head.Item item = records.head().record(file.name());
            try {
                if (item != null) {
                    toFile(item);
                    done.add(file);
                }
            } catch (DamagedFileException e) {
                var _ = object.quarantine(file, String.valueOf(e.getMessage()));
            }
        }
        records.replaceByFiles(done);
    }

    private void toFile(Head.Item item) throws IOException {
        Path target = object.path().resolve(item.name());
        if (!item.hasEntry()) {
            object.addFile(() -> {
                DurableFiles.createFolders(object.path());
                DurableFiles.createEmpty(target);
            });
            return;
        }
        Path temporary = writeTemporary(records.read(item));
        try {
            object.addFile(() -> DurableFiles.rename(temporary, target));
        } finally {
            Files.deleteIfExists(temporary);
        }
    }

    /** Takes over the entry. */
    private Path writeTemporary(Entry entry) throws IOException {
        Path temporary = DurableFiles.temporaryIn(
                object.disk().root().resolve(object.partition().policy().qualify("tmp")));
        try {
            SmallFiles.write(temporary, entry.metadata(), entry.body().nioBuffer());
            return temporary;
        } catch (IOException e) {
            Files.deleteIfExists(temporary);
            throw e;
        } finally {
            entry.body().release();
        }
    }

    /** Only if all are small. */
    void toRecords(List<ObjectFile> all) throws IOException {
        List<ObjectFile> files = new ArrayList<>();
        for (ObjectFile file : all) {
            Path path = object.path().resolve(file.name());
            if (Files.exists(path)) {
                if (Files.size(path) > RecordFormat.MAX_BODY) {
                    return;
                }
                files.add(file);
            }
        }
        if (files.isEmpty()) {
            return;
        }
        records.mark();
        List<ObjectFile> done = new ArrayList<>();
        for (ObjectFile file : files) {
            try {
                if (records.head().record(file.name()) == null) {
                    toRecord(file);
                }
                done.add(file);
            } catch (DamagedFileException e) {
                var _ = object.quarantine(file, String.valueOf(e.getMessage()));
            }
        }
        records.store.sync();
        for (ObjectFile file : done) {
            Files.delete(object.path().resolve(file.name()));
        }
        object.settle();
    }

    private void toRecord(ObjectFile file) throws IOException {
        if (file.kind() == ObjectFile.Kind.DURABLE) {
            var _ = records.write(records.head().with(new Head.Item(file.name(), Head.Item.NO_ENTRY, 0)), null);
            return;
        }
        SmallFiles.Content content = SmallFiles.read(object.path().resolve(file.name()), file);
        ByteBuf entry = Entry.encode(
                object.hash(),
                file.name(),
                content.metadata(),
                List.of(Unpooled.wrappedBuffer(content.body())),
                content.body().length);
        try {
            var _ = records.write(
                    records.head().with(new Head.Item(file.name(), records.store.newEntry(), entry.readableBytes())),
                    entry);
        } finally {
            entry.release();
        }
    }

    /** Keeps for the operator what can be read of a record, which the caller then removes. */
    void quarantine(Head.Item item, String reason) throws IOException {
        Disk disk = object.disk();
        Policy policy = object.partition().policy();
        Path temporary;
        try {
            temporary = writeTemporary(records.read(item));
        } catch (IOException e) {
            if (!(e instanceof DamagedFileException) && !MediaErrors.isMediaError(e)) {
                throw e;
            }
            LOG.error("Removing {} of {}, because {}", item.name(), object, reason);
            noteLoss(item, reason);

            return;
        }
        Quarantine.moveAs(
                disk,
                policy,
                object.hash(),
                temporary,
                temporary.resolveSibling(item.name()).getFileName(),
                reason);
    }

    /** In its place, so that the quarantine's count tells of a failing disk. */
    private void noteLoss(Head.Item item, String reason) {
        Path area = Salvage.quarantineOn(object.disk());
        try {
            DurableFiles.createFolders(area);
            Files.writeString(area.resolve(object.hash() + "-" + item.name() + ".lost"), reason + "\n");
        } catch (IOException e) {
            LOG.warn("Cannot note that in {}: {}", area, e.toString());
        }
    }
}
