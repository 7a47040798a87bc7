package org.needletail.diskfile;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Timestamp;

/**
 * What an object's folder holds, worked out from the names in it alone.
 *
 * @param data the live replicas or archives, newest first: the durable version's, and newer ones not yet committed
 * @param durable the committed version, if it has data here
 * @param metas at most two: the newest, and then an older one if that has a newer content type
 * @param obsolete what a newer tombstone or committed version has replaced
 * @param strays names that mean nothing
 */
public record FolderState(
        List<ObjectFile> data,
        @Nullable Timestamp durable,
        List<ObjectFile> metas,
        @Nullable ObjectFile tombstone,
        List<ObjectFile> obsolete,
        List<String> strays) {
    private static final FolderState NOTHING = new FolderState(List.of(), null, List.of(), null, List.of(), List.of());

    private static final Comparator<ObjectFile> NEWEST_FIRST = Comparator.comparing(ObjectFile::timestamp)
            .thenComparing(ObjectFile::contentTypeTimeOrZero)
            .thenComparingInt(ObjectFile::fragmentIndex)
            .thenComparing(ObjectFile::marksDurable)
            .reversed();

    public static FolderState of(List<String> names, boolean erasureCoded) {
        if (names.isEmpty()) {
            return NOTHING;
        }
        List<ObjectFile> files = new ArrayList<>();
        List<String> strays = new ArrayList<>();
        names.forEach(name -> ObjectFile.parse(name, erasureCoded).ifPresentOrElse(files::add, () -> strays.add(name)));
        files.sort(NEWEST_FIRST);

        ObjectFile tombstone = first(files, file -> file.kind() == ObjectFile.Kind.TOMBSTONE);
        // A marker without an archive replaces nothing: what it would replace may be all that is left.
        ObjectFile commit = first(
                files, file -> file.marksDurable() && isAfter(file, tombstone) && hasData(files, file.timestamp()));
        List<ObjectFile> data = all(
                files,
                file -> file.kind() == ObjectFile.Kind.DATA
                        && isAfter(file, tombstone)
                        && (commit == null || !isAfter(commit, file)));
        Timestamp durable = commit == null ? null : commit.timestamp();
        List<ObjectFile> metas = liveMetas(all(
                files,
                file -> file.kind() == ObjectFile.Kind.META && isAfter(file, tombstone) && isAfter(file, commit)));
        ObjectFile liveTombstone = commit == null ? tombstone : null;

        files.removeIf(file -> data.contains(file)
                || metas.contains(file)
                || file.equals(liveTombstone)
                || (file.kind() == ObjectFile.Kind.DURABLE && file.timestamp().equals(durable)));
        return new FolderState(data, durable, metas, liveTombstone, files, strays);
    }

    private static boolean hasData(List<ObjectFile> files, Timestamp version) {
        return first(
                        files,
                        file -> file.kind() == ObjectFile.Kind.DATA
                                && file.timestamp().equals(version))
                != null;
    }

    private static List<ObjectFile> liveMetas(List<ObjectFile> newestFirst) {
        if (newestFirst.isEmpty()) {
            return List.of();
        }
        ObjectFile newest = newestFirst.getFirst();
        ObjectFile typed = Collections.max(newestFirst, Comparator.comparing(ObjectFile::contentTypeTimeOrZero));
        return typed.contentTypeTimeOrZero().isAfter(newest.contentTypeTimeOrZero())
                ? List.of(newest, typed)
                : List.of(newest);
    }

    private static boolean isAfter(ObjectFile file, @Nullable ObjectFile other) {
        return other == null || file.timestamp().isAfter(other.timestamp());
    }

    private static @Nullable ObjectFile first(List<ObjectFile> files, Predicate<ObjectFile> test) {
        for (ObjectFile file : files) {
            if (test.test(file)) {
                return file;
            }
        }
        return null;
    }

    /** Every request comes through here several times, which streams would make costly. */
    private static List<ObjectFile> all(List<ObjectFile> files, Predicate<ObjectFile> test) {
        List<ObjectFile> found = new ArrayList<>(0);
        for (ObjectFile file : files) {
            if (test.test(file)) {
                found.add(file);
            }
        }
        return found;
    }

    /** The committed version's first data file; null if there is none. */
    public @Nullable ObjectFile committed() {
        return first(data, file -> file.timestamp().equals(durable));
    }

    /** The metas that apply to this data file. */
    public List<ObjectFile> metasFor(ObjectFile dataFile) {
        return all(metas, meta -> isAfter(meta, dataFile));
    }

    /** The metas, the data and the tombstone. */
    public List<ObjectFile> liveFiles() {
        List<ObjectFile> files = new ArrayList<>(metas);
        files.addAll(data);
        if (tombstone != null) {
            files.add(tombstone);
        }
        return files;
    }

    /** Whether there is nothing of an object here. */
    public boolean isEmpty() {
        return data.isEmpty() && metas.isEmpty() && tombstone == null;
    }

    /** What is kept for the consistency window only: a tombstone, uncommitted archives, and metas without data. */
    public List<ObjectFile> transientFiles() {
        List<ObjectFile> files = new ArrayList<>(durable == null ? metas : List.of());
        files.addAll(all(data, file -> !file.timestamp().equals(durable)));
        if (tombstone != null) {
            files.add(tombstone);
        }
        return files;
    }

    /** Zero if there is no tombstone. */
    public Timestamp deletedAt() {
        return tombstone == null ? Timestamp.ZERO : tombstone.timestamp();
    }

    /** The fragment indexes here, by version. */
    public Map<Timestamp, List<Integer>> fragments() {
        Map<Timestamp, List<Integer>> byVersion = new TreeMap<>();
        data.reversed()
                .forEach(file -> byVersion
                        .computeIfAbsent(file.timestamp(), _ -> new ArrayList<>())
                        .add(file.fragmentIndex()));
        return byVersion;
    }

    /** Of the committed data, or else of the tombstone; zero for neither. */
    public Timestamp version() {
        return durable != null ? durable : deletedAt();
    }
}
