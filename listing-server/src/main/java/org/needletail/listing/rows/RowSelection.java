package org.needletail.listing.rows;

import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;

/**
 * Which names one page of a listing shows. An empty text means that the parameter was not given.
 *
 * @param byPath the {@code path} form: only names right under the prefix are shown, and no folders
 * @param reserved whether names that start with NUL are shown
 */
public record RowSelection(
        String prefix,
        String delimiter,
        boolean byPath,
        String marker,
        String endMarker,
        int limit,
        boolean reverse,
        boolean reserved) {
    /** The names from {@code low} up to but not including {@code high}, which is null if there is no end. */
    public record Range(String low, @Nullable String high) {}

    /** Every name after the marker. */
    public static RowSelection after(String marker, int limit) {
        return new RowSelection("", "", false, marker, "", limit, false, true);
    }

    public Range range() {
        String low = lowMarker().isEmpty() ? "" : justAfter(lowMarker());
        low = Collections.max(List.of(low, prefix, reserved ? "" : "\u0001"), Text.BYTE_ORDER);
        String high = pastAllUnder(prefix);
        String highMarker = reverse ? marker : endMarker;
        if (!highMarker.isEmpty() && (high == null || Text.BYTE_ORDER.compare(highMarker, high) < 0)) {
            high = highMarker;
        }
        return new Range(low, high);
    }

    /** The folder that hides this name, or null if the name stands for itself. */
    public @Nullable String folderOf(String name) {
        int at = delimiter.isEmpty() ? -1 : name.indexOf(delimiter, prefix.length());
        int end = at + delimiter.length();
        return at < 0 || (byPath && end == name.length()) ? null : name.substring(0, end);
    }

    public boolean showsName(String name) {
        return !(byPath && name.equals(prefix));
    }

    /** The folder that ended the last page is not shown again. */
    public boolean showsFolder(String folder) {
        return !byPath && !folder.equals(lowMarker());
    }

    /** What is left of the range once this folder has been passed; null if nothing is. */
    public @Nullable Range skipping(Range range, String folder) {
        if (reverse) {
            return new Range(range.low, folder);
        }
        String past = pastAllUnder(folder);
        // In the path form Swift also skips the one name that is exactly this bound: "a0", after the folder "a/".
        return past == null ? null : new Range(byPath ? justAfter(past) : past, range.high);
    }

    private String lowMarker() {
        return reverse ? endMarker : marker;
    }

    private static String justAfter(String name) {
        return name + '\0';
    }

    /** The first text after all that start with this one; null if there is none. */
    private static @Nullable String pastAllUnder(String start) {
        for (int end = start.length(); end > 0; ) {
            int last = start.codePointBefore(end);
            end -= Character.charCount(last);
            if (last < Character.MAX_CODE_POINT) {
                int next = last + 1 == Character.MIN_SURROGATE ? Character.MAX_SURROGATE + 1 : last + 1;
                return start.substring(0, end) + Character.toString(next);
            }
        }
        return null;
    }
}
