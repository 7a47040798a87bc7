package org.needletail.it.faults.disk;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.needletail.node.disk.Folders;

/** One node's devices and its cache of them. It outlives the node's processes, each of which has a {@link Mount}. */
public final class Storage {
    private final Path root;
    private final Tree tree;
    private final Map<String, DiskState> conditions = new ConcurrentHashMap<>();
    final Map<Path, String> unreadable = new ConcurrentHashMap<>();
    final Map<Path, String> inaccessible = new ConcurrentHashMap<>();
    private final List<Trap> traps = new ArrayList<>();
    private long steps;

    private record Trap(long step, Runnable fault) {}

    /** Each folder in {@code root} is a device, and empty. */
    public Storage(Path root) throws IOException {
        this.root = root;
        tree = new Tree(root);
    }

    public Mount mount() {
        return new Mount(this, tree);
    }

    public void set(String device, DiskState condition) {
        conditions.put(device, condition);
    }

    /** Has one file fail to open, with the kernel's words. */
    public void failReads(Path file, String words) {
        unreadable.put(file, words);
    }

    /** The same, and its {@code stat} too, as with a damaged inode. */
    public void failAll(Path file, String words) {
        inaccessible.put(file, words);
    }

    /** Lets so many more writes and syncs through, and then has the fault happen. */
    public synchronized void after(int moreSteps, Runnable fault) {
        traps.add(new Trap(steps + moreSteps, fault));
    }

    /** Has the faults happen whose step has not come. */
    public synchronized void springTraps() {
        traps.forEach(trap -> trap.fault.run());
        traps.clear();
    }

    /**
     * How long the write-ahead logs of the stores are. RocksDB holds a write in memory until it is synced, so this much
     * outlasts a crash now.
     */
    public Map<Path, Long> logLengths() {
        Map<Path, Long> lengths = new HashMap<>();
        try {
            for (Path device : Folders.entries(root)) {
                for (Path file : Folders.entries(device.resolve("records/store"))) {
                    if (file.toString().endsWith(".log")) {
                        lengths.put(file, file.toFile().length());
                    }
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return lengths;
    }

    public void mend() {
        conditions.clear();
    }

    /** Forgets what was not synced, but for what is lucky. No process may be running. */
    public synchronized void losePower(Luck luck) throws IOException {
        tree.losePower(luck);
    }

    /** Puts an empty disk in a device's place. No process may be running. */
    public synchronized void replace(String device) throws IOException {
        tree.empty(root.resolve(device));
    }

    synchronized void step() {
        for (Iterator<Trap> waiting = traps.iterator(); waiting.hasNext(); ) {
            Trap trap = waiting.next();
            if (trap.step <= steps) {
                waiting.remove();
                trap.fault.run();
            }
        }
        steps++;
    }

    DiskState conditionAt(Path path) {
        return conditions.isEmpty() || !path.startsWith(root) || path.equals(root)
                ? DiskState.SOUND
                : conditions.getOrDefault(path.getName(root.getNameCount()).toString(), DiskState.SOUND);
    }
}
