package org.needletail.cli.start;

import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.needletail.cli.init.RedundancyScheme;
import org.needletail.common.conf.ConfigException;
import org.needletail.monitor.HumanUnits;

/** How a store of so many disks keeps its objects. */
public record StoreProtection(RedundancyScheme objects, int disks) {
    private static final Pattern FORM = Pattern.compile("([1-9]\\d?)(?:\\h*\\+\\h*([1-9]))?");

    public static StoreProtection usualFor(int disks) {
        return parse(
                disks < 5
                        ? Integer.toString(Math.min(disks, 3))
                        : disks == 5 ? "3+2" : disks <= 10 ? "4+2" : disks < 16 ? "8+3" : "12+4",
                disks);
    }

    /** A number of copies, or data and parity fragments. */
    public static StoreProtection parse(String text, int disks) {
        Matcher parts = FORM.matcher(text.strip());
        if (!parts.matches()) {
            throw new ConfigException(
                    "--protection takes a number of copies, such as 3, or data and parity fragments, such as 4+2");
        }
        int first = Integer.parseInt(parts.group(1));
        RedundancyScheme scheme = parts.group(2) == null
                ? RedundancyScheme.replicas("rep" + first, first)
                : new RedundancyScheme(
                        "ec" + first + parts.group(2), first + Integer.parseInt(parts.group(2)), first, true);
        if (scheme.width() > disks) {
            throw new ConfigException(
                    "--protection " + text + " needs " + scheme.width() + " folders, and there are " + disks);
        }
        return new StoreProtection(scheme, disks);
    }

    private int losses() {
        return objects.width() - objects.needed();
    }

    /** For listings, users and the register of buckets: a majority outlives what the objects do, if there are disks enough. */
    RedundancyScheme records() {
        int copies = Math.min(disks, 2 * losses() + 1);
        return RedundancyScheme.replicas("rep" + copies, copies);
    }

    /** By their indexes. The last is the default. */
    List<RedundancyScheme> policies() {
        return Stream.of(records(), objects).distinct().toList();
    }

    /** As {@link #parse} reads it. */
    String text() {
        return objects.coded() ? objects.needed() + "+" + losses() : Integer.toString(objects.width());
    }

    public String describe() {
        int served = Math.min((records().width() - 1) / 2, objects.coded() ? losses() : losses() / 2);
        return (objects.coded()
                        ? text() + " erasure coding"
                        : objects.width() == 1 ? "One copy" : objects.width() + " copies")
                + " on " + HumanUnits.count(disks, "folder") + ": "
                + (losses() == 0
                        ? "no data survives the loss of its folder."
                        : "the data survives the loss of any " + losses()
                                + (served == losses()
                                        ? "."
                                        : served == 0
                                                ? ", but a loss stops requests until it is repaired."
                                                : ", and requests go on without any " + served + "."));
    }
}
