package org.needletail.it.faults.disk;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.needletail.node.disk.Folders;
import org.needletail.testkit.Data;

/** Follows the real files below one folder, so that they can be put back to what was synced. One thread at a time. */
final class Tree {
    private final Path root;
    private final Path links;
    private final Folder top = new Folder();
    private int inodes;

    /** The folders that are in {@code root} by now count as synced. */
    Tree(Path root) throws IOException {
        this.root = root;
        links = Files.createDirectory(root.resolveSibling(root.getFileName() + ".inodes"));
        for (Path device : Folders.entries(root)) {
            find(device);
        }
        top.sync(true);
    }

    boolean holds(Path path) {
        return path.startsWith(root);
    }

    /** RocksDB goes round this file system, so its files are left as they are. */
    private boolean isInAStore(Path path) {
        return root.relativize(path)
                .toString()
                .matches("[^/]+/(quarantined/records|records/(store|salvag[^/]*))(/.*)?");
    }

    /** Null if there is nothing. What is met for the first time is new, and its name not yet synced. */
    Entry find(Path path) throws IOException {
        if (path.equals(root)) {
            return top;
        }
        if (isInAStore(path)) {
            return Files.isDirectory(path) ? new Folder() : Files.exists(path) ? new Inode(path) : null;
        }
        if (!(find(path.getParent()) instanceof Folder parent)) {
            return null;
        }
        String name = Folders.nameOf(path);
        if (!parent.now.containsKey(name) && Files.exists(path)) {
            parent.now.put(
                    name,
                    Files.isDirectory(path)
                            ? new Folder()
                            : new Inode(Files.createLink(links.resolve(Integer.toString(inodes++)), path)));
        }
        return parent.now.get(name);
    }

    void put(Path path, Entry entry) throws IOException {
        ((Folder) find(path.getParent())).now.put(Folders.nameOf(path), entry);
    }

    void remove(Path path) throws IOException {
        ((Folder) find(path.getParent())).now.remove(Folders.nameOf(path));
    }

    void losePower(Luck luck) throws IOException {
        settle(root, top, top.survivors(luck), luck);
    }

    void empty(Path device) throws IOException {
        Data.deleteTree(device);
        Files.createDirectory(device);
        put(device, new Folder());
        top.sync(true);
    }

    /** Makes a real folder hold just the survivors. */
    private void settle(Path path, Folder folder, Map<String, Entry> survivors, Luck luck) throws IOException {
        for (String name : List.copyOf(folder.now.keySet())) {
            if (!folder.now.get(name).equals(survivors.get(name))) {
                Data.deleteTree(path.resolve(name));
                folder.now.remove(name);
            }
        }
        for (Map.Entry<String, Entry> survivor : survivors.entrySet()) {
            Path place = path.resolve(survivor.getKey());
            boolean returns = !folder.now.containsKey(survivor.getKey());
            switch (survivor.getValue()) {
                case Inode file -> {
                    file.losePower(luck);
                    if (returns) {
                        Files.createLink(place, file.link);
                        folder.now.put(survivor.getKey(), file);
                    }
                }
                case Folder inner -> {
                    if (returns) {
                        Files.createDirectory(place);
                    }
                    settle(place, (Folder) find(place), inner.survivors(luck), luck);
                }
            }
        }
        folder.sync(true);
    }
}
