package org.needletail.it.faults.disk;

import static org.needletail.it.faults.disk.FaultyPath.unwrap;

import java.io.IOException;
import java.net.URI;
import java.nio.channels.FileChannel;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.AccessMode;
import java.nio.file.CopyOption;
import java.nio.file.DirectoryStream;
import java.nio.file.FileStore;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.LinkOption;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributeView;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.FileAttributeView;
import java.nio.file.attribute.FileOwnerAttributeView;
import java.nio.file.attribute.UserDefinedFileAttributeView;
import java.nio.file.spi.FileSystemProvider;
import java.util.Iterator;
import java.util.Map;
import java.util.Set;

/** Does one process's file operations on real files, as its {@link Mount} allows, and tells the {@link Tree} of them. */
final class FaultyProvider extends FileSystemProvider {
    private final FileSystemProvider real = FileSystems.getDefault().provider();
    private final FaultyFileSystem system = new FaultyFileSystem(this);
    private final Mount mount;
    private final Tree tree;

    FaultyProvider(Mount mount, Tree tree) {
        this.mount = mount;
        this.tree = tree;
    }

    Path wrap(Path path) {
        return new FaultyPath(system, path);
    }

    @Override
    public FileChannel newFileChannel(Path path, Set<? extends OpenOption> options, FileAttribute<?>... attributes)
            throws IOException {
        Path file = unwrap(path);
        if (!tree.holds(file)) {
            return real.newFileChannel(file, options, attributes);
        }
        boolean creates = options.contains(StandardOpenOption.CREATE_NEW)
                || (options.contains(StandardOpenOption.CREATE) && !real.exists(file));
        boolean empties = options.contains(StandardOpenOption.TRUNCATE_EXISTING);
        return mount.perform(creates ? Access.GROW : empties ? Access.CHANGE : Access.READ, file, () -> {
            if (empties && tree.find(file) instanceof Inode old) {
                old.beforeChange();
            }
            FileChannel channel = real.newFileChannel(file, options, attributes);
            return new FaultyChannel(mount, file, tree.find(file), channel);
        });
    }

    @Override
    public SeekableByteChannel newByteChannel(
            Path path, Set<? extends OpenOption> options, FileAttribute<?>... attributes) throws IOException {
        return newFileChannel(path, options, attributes);
    }

    @Override
    public void createDirectory(Path path, FileAttribute<?>... attributes) throws IOException {
        mount.run(Access.GROW, unwrap(path), () -> {
            real.createDirectory(unwrap(path), attributes);
            tree.find(unwrap(path));
        });
    }

    @Override
    public void createLink(Path link, Path existing) throws IOException {
        mount.run(Access.GROW, unwrap(link), () -> {
            real.createLink(unwrap(link), unwrap(existing));
            tree.put(unwrap(link), tree.find(unwrap(existing)));
        });
    }

    @Override
    public void move(Path source, Path target, CopyOption... options) throws IOException {
        mount.run(Access.CHANGE, unwrap(target), () -> {
            Entry moved = tree.find(unwrap(source));
            real.move(unwrap(source), unwrap(target), options);
            // Renaming a file to another of its own names does nothing.
            if (!real.exists(unwrap(source))) {
                tree.remove(unwrap(source));
            }
            tree.put(unwrap(target), moved);
        });
    }

    @Override
    public void delete(Path path) throws IOException {
        mount.run(Access.CHANGE, unwrap(path), () -> {
            real.delete(unwrap(path));
            tree.remove(unwrap(path));
        });
    }

    @Override
    public DirectoryStream<Path> newDirectoryStream(Path folder, DirectoryStream.Filter<? super Path> filter)
            throws IOException {
        DirectoryStream<Path> entries = real.newDirectoryStream(readable(folder), entry -> filter.accept(wrap(entry)));
        return new DirectoryStream<>() {
            @Override
            public Iterator<Path> iterator() {
                return java.util.stream.StreamSupport.stream(entries.spliterator(), false)
                        .map(FaultyProvider.this::wrap)
                        .iterator();
            }

            @Override
            public void close() throws IOException {
                entries.close();
            }
        };
    }

    @Override
    public <V extends FileAttributeView> V getFileAttributeView(Path path, Class<V> type, LinkOption... options) {
        if (type == FileOwnerAttributeView.class || type == BasicFileAttributeView.class) {
            return real.getFileAttributeView(unwrap(path), type, options);
        }
        if (type != UserDefinedFileAttributeView.class) {
            throw new UnsupportedOperationException(type.getName());
        }
        return type.cast(new FaultyAttributes(mount, tree, unwrap(path)));
    }

    private Path readable(Path path) throws IOException {
        mount.admit(Access.READ, unwrap(path));
        return unwrap(path);
    }

    @Override
    public boolean exists(Path path, LinkOption... options) {
        try {
            return real.exists(readable(path), options);
        } catch (IOException failed) {
            return false;
        }
    }

    @Override
    public <A extends BasicFileAttributes> A readAttributesIfExists(Path path, Class<A> type, LinkOption... options)
            throws IOException {
        return real.readAttributesIfExists(readable(path), type, options);
    }

    @Override
    public <A extends BasicFileAttributes> A readAttributes(Path path, Class<A> type, LinkOption... options)
            throws IOException {
        return real.readAttributes(readable(path), type, options);
    }

    @Override
    public Map<String, Object> readAttributes(Path path, String names, LinkOption... options) throws IOException {
        return real.readAttributes(readable(path), names, options);
    }

    @Override
    public void checkAccess(Path path, AccessMode... modes) throws IOException {
        real.checkAccess(readable(path), modes);
    }

    @Override
    public boolean isSameFile(Path one, Path other) throws IOException {
        return real.isSameFile(readable(one), unwrap(other));
    }

    @Override
    public boolean isHidden(Path path) throws IOException {
        return real.isHidden(readable(path));
    }

    @Override
    public FileStore getFileStore(Path path) throws IOException {
        Path device = readable(path);
        return new Room(() -> mount.isFull(device));
    }

    @Override
    public String getScheme() {
        return "faulty";
    }

    @Override
    public void copy(Path source, Path target, CopyOption... options) {
        throw new UnsupportedOperationException();
    }

    @Override
    public void setAttribute(Path path, String name, Object value, LinkOption... options) {
        throw new UnsupportedOperationException();
    }

    @Override
    public FileSystem newFileSystem(URI uri, Map<String, ?> settings) {
        throw new UnsupportedOperationException();
    }

    @Override
    public FileSystem getFileSystem(URI uri) {
        throw new UnsupportedOperationException();
    }

    @Override
    public Path getPath(URI uri) {
        throw new UnsupportedOperationException();
    }

    void admit(Access access, Path path) throws IOException {
        mount.run(access, unwrap(path), () -> {});
    }
}
