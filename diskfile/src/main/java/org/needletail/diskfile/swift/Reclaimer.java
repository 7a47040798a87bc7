package org.needletail.diskfile.swift;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.FolderState;
import org.needletail.diskfile.ObjectFile;
import org.needletail.diskfile.ReclaimTimes;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.Folders;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Clears what has had its time out of an object's folder. Its methods block, and belong on the disk's threads. */
final class Reclaimer {
    private static final Logger LOG = LoggerFactory.getLogger(Reclaimer.class);

    /** Swift's replicator may be writing such a file through rsync. */
    private static final Pattern RSYNC_TEMPORARY = Pattern.compile("\\..+\\.[A-Za-z0-9_]{6}");

    private final InstantSource clock;
    private final Duration reclaimAge;
    private final Duration commitWindow;
    private final Function<Policy, Timestamp> horizon;

    /** {@code horizon} tells before which time a policy's tombstones may go. */
    public Reclaimer(InstantSource clock, ReclaimTimes times, Function<Policy, Timestamp> horizon) {
        this.horizon = horizon;
        this.clock = clock;
        this.reclaimAge = times.reclaimAge();
        this.commitWindow = times.commitWindow();
    }

    /** Whether a tombstone with this timestamp may go: it is old, and every device has synced since. */
    public boolean isDue(Policy policy, Timestamp timestamp) {
        return !timestamp.isAfter(horizon.apply(policy));
    }

    /** Whether the file is so new that its commit may still come. */
    public boolean awaitsCommit(ObjectFolder folder, ObjectFile file) throws IOException {
        return !isBefore(() -> folder.storedAt(file), clock.instant().minus(commitWindow));
    }

    /** Quarantines strays, removes what is replaced or due, and tells what is left. The caller hashes that. */
    public FolderState tidy(ObjectFolder folder) throws IOException {
        FolderState state = folder.provedState();
        if (!state.strays().isEmpty()) {
            quarantineStrays(folder, state.strays());
        }
        if (!state.obsolete().isEmpty() || !due(folder, state).isEmpty()) {
            return folder.remove(current -> {
                List<ObjectFile> due = due(folder, current);
                due.stream()
                        .filter(file -> file.kind() == ObjectFile.Kind.DATA)
                        .forEach(file -> LOG.warn(
                                "Removing {} from {}: no commit came within reclaim_age", file.name(), folder.path()));
                return due;
            });
        }
        if (state.isEmpty()) {
            Folders.removeIfEmpty(folder.path());
        }
        return state;
    }

    private void quarantineStrays(ObjectFolder folder, List<String> strays) throws IOException {
        for (Path file : Folders.entries(folder.path())) {
            String name = Folders.nameOf(file);
            if (strays.contains(name)
                    && (!RSYNC_TEMPORARY.matcher(name).matches()
                            || isUntouchedSince(file, clock.instant().minus(reclaimAge)))) {
                var _ = new FolderQuarantine(folder).add(file, "its name means nothing");
            }
        }
    }

    private List<ObjectFile> due(ObjectFolder folder, FolderState state) throws IOException {
        List<ObjectFile> due = new ArrayList<>();
        for (ObjectFile file : state.transientFiles()) {
            if (isDue(folder.partition().policy(), file.timestamp())
                    && (file.kind() == ObjectFile.Kind.TOMBSTONE || !mayBeCommitted(folder, state))) {
                due.add(file);
            }
        }
        return due;
    }

    /**
     * An old archive may have only just lost its commit, which changes its folder's time. The partners then get the whole
     * consistency window to bring the commit back, and its metas wait with it.
     */
    private boolean mayBeCommitted(ObjectFolder folder, FolderState state) throws IOException {
        Duration wait = Collections.max(List.of(reclaimAge, commitWindow));
        return !state.data().isEmpty()
                && !isBefore(folder::modifiedAt, clock.instant().minus(wait));
    }

    static boolean isUntouchedSince(Path file, Instant time) throws IOException {
        return isBefore(
                () -> Files.getLastModifiedTime(file, LinkOption.NOFOLLOW_LINKS).toInstant(), time);
    }

    private static boolean isBefore(Disk.Task<Instant> changedAt, Instant time) throws IOException {
        try {
            return changedAt.call().isBefore(time);
        } catch (NoSuchFileException gone) {
            return false;
        }
    }
}
