package org.needletail.object.ssync;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.common.Urls;
import org.needletail.diskfile.FolderState;
import org.needletail.diskfile.ObjectFile;
import org.needletail.diskfile.Partition;

/**
 * What a sender has of one object: a line of the missing check.
 *
 * @param data the timestamp of the data, or of the tombstone
 * @param meta of the newest POST, or else the same as {@code data}
 * @param contentType of the newest content type, or else the same as {@code data}
 */
public record Offer(String hash, Timestamp data, Timestamp meta, Timestamp contentType, boolean durable) {
    /** What a receiver asks for. */
    public record Want(boolean data, boolean meta) {
        static final Want NOTHING = new Want(false, false);

        /** Old receivers name no parts, and mean the data. */
        public static Want parse(String parts) {
            return new Want(parts.contains("d") || !parts.contains("m"), parts.contains("m"));
        }

        public String encode() {
            return (data ? "d" : "") + (meta ? "m" : "");
        }
    }

    public static Offer of(String hash, Timestamp data, List<ObjectFile> metas, boolean durable) {
        return metas.isEmpty()
                ? new Offer(hash, data, data, data, durable)
                : new Offer(
                        hash,
                        data,
                        metas.getFirst().timestamp(),
                        Timestamp.max(data, metas.getLast().contentTypeTimeOrZero()),
                        durable);
    }

    public static Offer parse(String line) throws IOException {
        String[] words = line.strip().split(" +", -1);
        if (words.length < 2 || !Partition.isHash(words[0])) {
            throw Ssync.unexpected(line);
        }
        Map<String, String> extras = new HashMap<>();
        for (String extra : Text.splitCommas(words.length > 2 ? Urls.unquote(words[2]) : "")) {
            String[] parts = extra.split(":", 2);
            extras.put(parts[0], parts[parts.length - 1]);
        }
        try {
            Timestamp data = Timestamp.parse(Urls.unquote(words[1]));
            return new Offer(
                    words[0],
                    data,
                    parseLater(extras, "m", data),
                    parseLater(extras, "t", data),
                    Text.isTrue(extras.getOrDefault("durable", "true")));
        } catch (IllegalArgumentException e) {
            throw Ssync.unexpected(line);
        }
    }

    /** Later versions of Swift follow the difference with {@code __} and an offset. */
    private static Timestamp parseLater(Map<String, String> extras, String key, Timestamp data) {
        String exact = extras.get(key + "x");
        if (exact != null) {
            return Timestamp.parse(exact);
        }
        String[] parts = extras.getOrDefault(key, "0").split("__", 2);
        long difference = Long.parseLong(parts[0], 16);
        long offset = parts.length == 2 ? Long.parseUnsignedLong(parts[1], 16) : difference == 0 ? data.offset() : 0;
        return new Timestamp(data.ticks() + difference, offset);
    }

    public String encode() {
        List<String> extras = new ArrayList<>();
        encodeLater(extras, "m", meta);
        encodeLater(extras, "t", contentType);
        if (!durable) {
            extras.add("durable:False");
        }
        return hash + " " + data.internal() + (extras.isEmpty() ? "" : " " + String.join(",", extras));
    }

    /**
     * Swift 2.30 adds the data's offset to these times too, and would then want a POST that it has for ever. So it is
     * told one tick less, and our own nodes read the exact time under a key that Swift skips.
     */
    private void encodeLater(List<String> extras, String key, Timestamp time) {
        if (time.isAfter(data)) {
            long difference = time.ticks() - data.ticks();
            extras.add(
                    key + ":" + Long.toHexString(data.offset() != 0 && difference > 1 ? difference - 1 : difference));
            if (data.offset() != 0 || time.offset() != 0) {
                extras.add(key + "x:" + time.internal());
            }
        }
    }

    boolean hasMeta() {
        return meta.isAfter(data);
    }

    /** Whether the file is this version, for a receiver that is to hold this index. */
    boolean isMetBy(ObjectFile file, int index) {
        return file.timestamp().equals(data) && (index == ObjectFile.NO_INDEX || file.fragmentIndex() == index);
    }

    /** What a folder in this state lacks. Wanting nothing tells the sender that its copy is not needed. */
    Want wantedBy(FolderState here, int index) {
        if (!data.isAfter(here.deletedAt())) {
            return Want.NOTHING;
        }
        Timestamp version = requireNonNullElse(here.durable(), Timestamp.ZERO);
        boolean hasData = version.isAfter(data)
                || ((version.equals(data) || !durable) && here.data().stream().anyMatch(file -> isMetBy(file, index)));
        Offer own = of(hash, version, here.metas(), true);
        boolean newerType = contentType.isAfter(data) && contentType.isAfter(own.contentType);
        return new Want(!hasData, hasMeta() && (meta.isAfter(own.meta) || newerType));
    }
}
