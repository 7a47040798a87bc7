package org.needletail.it.faults.disk;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.nio.file.attribute.UserDefinedFileAttributeView;
import java.util.List;

/** A file's extended attributes. */
record FaultyAttributes(Mount mount, Tree tree, Path file) implements UserDefinedFileAttributeView {
    @Override
    public String name() {
        return "user";
    }

    @Override
    public List<String> list() throws IOException {
        return readable().list();
    }

    @Override
    public int size(String name) throws IOException {
        return readable().size(name);
    }

    @Override
    public int read(String name, ByteBuffer value) throws IOException {
        return readable().read(name, value);
    }

    @Override
    public int write(String name, ByteBuffer value) throws IOException {
        return mount.perform(Access.GROW, file, () -> changing().write(name, value));
    }

    @Override
    public void delete(String name) throws IOException {
        mount.run(Access.CHANGE, file, () -> changing().delete(name));
    }

    private UserDefinedFileAttributeView readable() throws IOException {
        mount.admit(Access.READ, file);
        return Inode.attributesOf(file);
    }

    private UserDefinedFileAttributeView changing() throws IOException {
        if (tree.find(file) instanceof Inode inode) {
            inode.beforeChange();
        }
        return Inode.attributesOf(file);
    }
}
