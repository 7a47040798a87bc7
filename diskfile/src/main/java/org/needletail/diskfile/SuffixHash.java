package org.needletail.diskfile;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNullElse;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Md5;
import org.needletail.common.Timestamp;

/**
 * The hash of one suffix, with Swift's values.
 *
 * @param shared over what every node should have alike; for replicas, that is everything
 * @param byIndex over the archives of each fragment index
 */
public record SuffixHash(@Nullable String shared, Map<Integer, String> byIndex) {
    static final SuffixHash NOTHING = new SuffixHash(null, Map.of());

    /** From the suffix's objects, in order of hash. */
    public static SuffixHash of(List<FolderState> objects, boolean erasureCoded) {
        var shared = new StringBuilder();
        Map<Integer, StringBuilder> archives = new TreeMap<>();
        for (FolderState object : objects) {
            shared.append(sharedText(object, erasureCoded));
            if (erasureCoded) {
                object.data()
                        .forEach(file -> archives.computeIfAbsent(file.fragmentIndex(), _ -> new StringBuilder())
                                .append(file.timestamp().internal()));
            }
        }
        Map<Integer, String> byIndex = new TreeMap<>();
        archives.forEach((index, text) -> byIndex.put(index, md5(text)));
        return new SuffixHash(erasureCoded && shared.isEmpty() ? null : md5(shared), byIndex);
    }

    /** What every node should have alike of one object. */
    public static String sharedText(FolderState object, boolean erasureCoded) {
        var shared = new StringBuilder();
        Timestamp version = object.durable();
        List<ObjectFile> metas = version == null ? List.of() : object.metas();
        if (!metas.isEmpty()) {
            shared.append(metas.getFirst().timestamp().internal()).append(".meta");
        }
        if (object.tombstone() != null) {
            shared.append(object.deletedAt().internal()).append(".ts");
        }
        if (version != null) {
            shared.append(version.internal()).append(erasureCoded ? ".durable" : ".data");
            Timestamp typed = metas.isEmpty() ? Timestamp.ZERO : metas.getLast().contentTypeTimeOrZero();
            if (typed.isAfter(version)) {
                shared.append(typed.internal()).append("_ctype");
            }
        }
        return shared.toString();
    }

    static String md5(StringBuilder text) {
        return Md5.hex(text.toString().getBytes(US_ASCII));
    }

    /** Equal on two nodes, each taking its own index, if they are in step. Empty if there is nothing to compare. */
    String seenAs(int index) {
        String own = byIndex.get(index);
        return own == null ? requireNonNullElse(shared, "") : shared + "#" + own;
    }
}
