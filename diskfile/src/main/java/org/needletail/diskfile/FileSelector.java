package org.needletail.diskfile;

import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.needletail.common.Timestamp;

/** Which of a folder's data files a reader wants. */
@FunctionalInterface
public interface FileSelector {
    /** The committed version. Nothing else is ever given unasked. */
    FileSelector DURABLE = state -> Optional.ofNullable(state.committed());

    Optional<ObjectFile> choose(FolderState state);

    /** The committed version's archive with this index. */
    static FileSelector durableFragment(int index) {
        return state -> state.data().stream()
                .filter(file -> file.timestamp().equals(state.durable()) && file.fragmentIndex() == index)
                .findFirst();
    }

    /**
     * The first preferred version of which an index that is not excluded is here; or else the newest version that was
     * not named. Either may be uncommitted.
     */
    static FileSelector preferring(Map<Timestamp, Set<Integer>> excludedByVersion) {
        return state -> excludedByVersion.entrySet().stream()
                .flatMap(preference -> state.data().stream()
                        .filter(file -> file.timestamp().equals(preference.getKey())
                                && !preference.getValue().contains(file.fragmentIndex())))
                .findFirst()
                .or(() -> state.data().stream()
                        .filter(file -> !excludedByVersion.containsKey(file.timestamp()))
                        .findFirst());
    }
}
