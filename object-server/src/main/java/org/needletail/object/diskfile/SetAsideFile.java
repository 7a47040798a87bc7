package org.needletail.object.diskfile;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import org.needletail.common.disk.Disk;
import org.needletail.common.disk.DurableFiles;
import org.needletail.transport.Body;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Md5CheckedBody;
import org.needletail.transport.ranges.ByteRange;

/**
 * A file outside its object's folder that has proved sound. Its methods belong on the disk's threads.
 *
 * @param name the object's full path
 */
public record SetAsideFile(Path path, ObjectFile file, String name) {
    /** Reads all of it, and throws {@link DamagedFileException} unless it is sound. */
    public static SetAsideFile check(Disk disk, Path path, ObjectFile file) throws IOException {
        MetadataStore.Stored stored = MetadataStore.read(path);
        if (file.kind() == ObjectFile.Kind.DATA) {
            Headers metadata = stored.metadata().headers();
            try (FileChannel channel = FileChannel.open(path)) {
                long length = channel.size() - stored.trailerLength();
                if (metadata.number(Http.CONTENT_LENGTH).orElse(-1) != length) {
                    throw new DamagedFileException("its length is not what its metadata says");
                }
                try (Body bytes = new Md5CheckedBody(
                        new FileBody(disk, channel, length, new ByteRange(0, length), null, () -> {}),
                        length,
                        metadata.get(Http.ETAG, ""),
                        () -> new DamagedFileException("its bytes do not match its ETag"))) {
                    bytes.drain();
                }
            }
        }
        return new SetAsideFile(path, file, stored.metadata().name());
    }

    /** Gives the file a second name, in its object's folder. */
    public void linkInto(ObjectFolder folder) throws IOException {
        Path link = DurableFiles.temporaryIn(folder.partition().tmpFolder());
        DurableFiles.createFolders(folder.partition().tmpFolder());
        Files.createLink(link, path);
        try {
            Path target = folder.path().resolve(file.name());
            folder.partition()
                    .change(
                            folder.suffix(),
                            () -> DurableFiles.moveIntoPlace(folder.disk().root(), link, target));
        } finally {
            Files.deleteIfExists(link);
        }
    }
}
