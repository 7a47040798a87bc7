package org.needletail.diskfile.records;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.DiskFile;
import org.needletail.diskfile.FolderState;
import org.needletail.diskfile.Partition;
import org.needletail.diskfile.PartitionSummary;
import org.needletail.diskfile.SuffixHash;
import org.needletail.diskfile.SuffixHashes;
import org.needletail.diskfile.swift.SwiftPartition;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DiskUnavailableException;
import org.needletail.node.disk.Folders;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A partition's range of the index, and its folder if it has one. Its hashes come from the heads alone, which list the files too. */
final class RecordPartition implements Partition {
    private static final Logger LOG = LoggerFactory.getLogger(RecordPartition.class);

    final RecordDevice device;
    final SwiftPartition folder;

    private final boolean writesRecords;
    private volatile @Nullable RecordStore known;

    /** What one scan of the heads has found. */
    private static final class Scan {
        final SortedMap<String, SuffixHash> hashes = new TreeMap<>();
        final Digests digests = new Digests();
        final List<String> untidy = new ArrayList<>();
    }

    RecordPartition(RecordDevice device, SwiftPartition folder) {
        this.device = device;
        this.folder = folder;
        writesRecords = device.format.writesRecords(folder.policy());
    }

    @Override
    public Disk disk() {
        return folder.disk();
    }

    @Override
    public Policy policy() {
        return folder.policy();
    }

    @Override
    public int number() {
        return folder.number();
    }

    /** False while the policy is on its way back to Swift's format. */
    boolean writesRecords() {
        return writesRecords;
    }

    /** Null if the device has none. */
    @Nullable
    RecordStore store() throws IOException {
        RecordStore store = known;
        if (store == null || store.isRetired()) {
            store = device.forReading(policy());
            known = store;
        }
        return store;
    }

    /** Null if the device takes no writes, or has neither a store nor this folder. */
    private @Nullable RecordStore storeToIndexIn() throws IOException {
        RecordStore store = store();
        try {
            return (store != null && store.isReadOnly()) ? null : hasFolder() ? device.forWriting(policy()) : store;
        } catch (DiskUnavailableException full) {
            if (store != null) {
                throw full;
            }
            return null;
        }
    }

    /** A device that takes no writes must still be able to compare, and so to be drained. */
    private Scan lookAtEachObject() throws IOException {
        var found = new Scan();
        for (String suffix : suffixes()) {
            List<FolderState> states = new ArrayList<>();
            for (DiskFile object : objectsIn(suffix)) {
                states.add(object.state());
                found.digests.add(object.hash(), states.getLast(), policy().isErasureCoded());
            }
            if (!states.stream().allMatch(FolderState::isEmpty)) {
                found.hashes.put(suffix, SuffixHash.of(states, policy().isErasureCoded()));
            }
        }
        return found;
    }

    private boolean hasFolder() {
        return Files.exists(folder.folder());
    }

    @Override
    public RecordObject object(String hash) {
        return new RecordObject(this, hash, writesRecords);
    }

    private RecordObject lookingForFiles(String hash) {
        return new RecordObject(this, hash, false);
    }

    private List<String> hashesUnder(byte[] prefix) throws IOException {
        List<String> hashes = new ArrayList<>();
        RecordStore store = store();
        if (store != null) {
            store.scan(prefix, (key, _) -> hashes.add(Keys.hashIn(key)));
        }
        return hashes;
    }

    private static String suffixOf(String hash) {
        return hash.substring(hash.length() - 3);
    }

    @Override
    public List<String> suffixes() throws IOException {
        SortedSet<String> suffixes = new TreeSet<>(folder.suffixes());
        hashesUnder(Keys.partition(Keys.HEAD, this)).forEach(hash -> suffixes.add(suffixOf(hash)));
        return List.copyOf(suffixes);
    }

    /** The folder comes first: an object that leaves it has a head by then, and one that moves into it keeps its head. */
    @Override
    public List<DiskFile> objectsIn(String suffix) throws IOException {
        SortedMap<String, DiskFile> objects = new TreeMap<>();
        folder.objectsIn(suffix).forEach(object -> objects.put(object.hash(), lookingForFiles(object.hash())));
        hashesUnder(Keys.suffix(Keys.HEAD, this, suffix)).forEach(hash -> objects.computeIfAbsent(hash, this::object));
        return List.copyOf(objects.values());
    }

    @Override
    public Map<String, List<String>> fileNamesIn(String suffix) throws IOException {
        Map<String, List<String>> names = new TreeMap<>(folder.fileNamesIn(suffix));
        for (String hash : hashesUnder(Keys.suffix(Keys.HEAD, this, suffix))) {
            names.put(hash, object(hash).fileNames());
        }
        return names;
    }

    @Override
    public SuffixHashes hashes() throws IOException {
        return new SuffixHashes(refresh(false).hashes);
    }

    @Override
    public Optional<SuffixHashes> savedHashes() throws IOException {
        RecordStore store = store();
        if (hasFolder() && (store == null || !isIndexed(store))) {
            return Optional.empty();
        }
        return Optional.of(new SuffixHashes((store == null ? new Scan() : scan(store, false)).hashes));
    }

    @Override
    public void recomputeHashes() throws IOException {
        var _ = refresh(true);
    }

    @Override
    public PartitionSummary summary() throws IOException {
        RecordStore store = store();
        if (store == null || store.isReadOnly()) {
            return refresh(false).digests.summary();
        }
        Tally tally = store.tally(this);
        boolean hasFolder = hasFolder();
        PartitionSummary remembered = tally.summary(hasFolder, this::isDue);
        if (remembered != null && !tally.isSettled()) {
            remembered = settleMarks(tally) ? tally.summary(hasFolder, this::isDue) : null;
        }
        return remembered != null ? remembered : refresh(false).digests.summary();
    }

    private boolean isDue(Timestamp time) {
        return !time.isAfter(device.format.setup.horizon().apply(policy()));
    }

    private boolean isIndexed(RecordStore store) throws IOException {
        return store.get(Keys.partition(Keys.INDEXED, this)) != null;
    }

    /** With {@code everything}, it also finds the files that came or went without a mark. */
    private Scan refresh(boolean everything) throws IOException {
        RecordStore store = storeToIndexIn();
        if (store == null) {
            return lookAtEachObject();
        }
        boolean hasFolder = hasFolder();
        boolean isWhole = (hasFolder == isIndexed(store) && !(everything && hasFolder)) || index(store, hasFolder);
        isWhole = isWhole && settleMarks(store.tally(this));
        Scan found = scan(store, true);
        if (!found.untidy.isEmpty()) {
            isWhole &= settle(found.untidy);
            found = scan(store, true);
        }
        if (!isWhole) {
            store.tally(this).forget();
        }
        return found;
    }

    /** Brings the heads in line with the whole folder. */
    private boolean index(RecordStore store, boolean hasFolder) throws IOException {
        if (writesRecords()) {
            folder.discardHashes();
        }
        Set<String> hashes = new TreeSet<>();
        for (String suffix : folder.suffixes()) {
            folder.objectsIn(suffix).forEach(object -> hashes.add(object.hash()));
            Folders.removeIfEmpty(folder.folder().resolve(suffix));
        }
        store.scan(Keys.partition(Keys.HEAD, this), (key, value) -> {
            if (Head.decode(value).hasFiles()) {
                hashes.add(Keys.hashIn(key));
            }
        });
        boolean isWhole = settle(hashes);
        if (isWhole) {
            store.flag(Keys.partition(Keys.INDEXED, this), hasFolder);
        }
        return isWhole;
    }

    /** For a partition that has been indexed, or has no folder. */
    private boolean settleMarks(Tally tally) throws IOException {
        long marks = tally.marks();
        boolean all = settle(hashesUnder(Keys.partition(Keys.MARK, this)));
        if (all) {
            tally.settled(marks);
        } else {
            tally.forget();
        }
        return all;
    }

    /** False if one could not be read, which is logged. */
    private boolean settle(Collection<String> hashes) throws DiskUnavailableException {
        boolean all = true;
        for (String hash : hashes) {
            try {
                lookingForFiles(hash).settle();
            } catch (DiskUnavailableException wholeDevice) {
                Optional.ofNullable(known).ifPresent(store -> store.tally(this).forget());
                throw wholeDevice;
            } catch (IOException e) {
                LOG.error("Cannot read {}: {}", object(hash), e.toString());
                all = false;
            }
        }
        return all;
    }

    private Scan scan(RecordStore store, boolean mayRemember) throws IOException {
        Tally tally = store.tally(this);
        boolean remembers = mayRemember && tally.claimScan();
        boolean erasureCoded = policy().isErasureCoded();
        boolean hasFolder = hasFolder();
        var found = new Scan();
        List<FolderState> inSuffix = new ArrayList<>();
        var suffix = new AtomicReference<>("");
        Runnable endSuffix = () -> {
            if (!inSuffix.isEmpty()) {
                found.hashes.put(suffix.get(), SuffixHash.of(inSuffix, erasureCoded));
                inSuffix.clear();
            }
        };
        Digests whole = null;
        try {
            store.scan(Keys.partition(Keys.HEAD, this), remembers ? tally::beginScan : Supplier::get, (key, value) -> {
                String hash = Keys.hashIn(key);
                if (!suffixOf(hash).equals(suffix.get())) {
                    endSuffix.run();
                    suffix.set(suffixOf(hash));
                }
                Head head = Head.decode(value);
                FolderState state = head.state(erasureCoded);
                inSuffix.add(state);
                found.digests.add(hash, state, erasureCoded);
                if (!state.obsolete().isEmpty()
                        || (!hasFolder && head.hasFiles())
                        || state.transientFiles().stream().anyMatch(file -> isDue(file.timestamp()))) {
                    found.untidy.add(hash);
                }
            });
            endSuffix.run();
            whole = found.digests;
            return found;
        } finally {
            if (remembers) {
                tally.endScan(whole, hasFolder);
            }
        }
    }

    /** What is remembered is always current, and {@link #summary} gives it at once. */
    @Override
    public @Nullable PartitionSummary recentSummary(Duration maxAge) {
        return null;
    }

    @Override
    public void forgetSummary() {
        Optional.ofNullable(device.ifOpen())
                .ifPresent(store -> store.tally(this).forget());
    }

    @Override
    public boolean changedWithin(Duration time) {
        RecordStore store = device.ifOpen();
        return store != null && store.tally(this).changedWithin(time);
    }

    /** No Swift shares a ring with this format. */
    @Override
    public void expectRsync() {}

    @Override
    public void invalidate(String suffix) throws IOException {
        for (DiskFile object : objectsIn(suffix)) {
            object(object.hash()).change(() -> {});
        }
    }

    @Override
    public Optional<Closeable> tryLockForRepair() throws IOException {
        if (!writesRecords()) {
            return folder.tryLockForRepair();
        }
        // It throws if another process has the device.
        var _ = store();
        return device.tryLockForRepair(folder);
    }

    @Override
    public void removeIfEmpty() throws IOException {
        if (hasFolder()) {
            folder.removeIfEmpty();
        }
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof RecordPartition partition && folder.equals(partition.folder);
    }

    @Override
    public int hashCode() {
        return folder.hashCode();
    }

    @Override
    public String toString() {
        return folder.toString();
    }
}
