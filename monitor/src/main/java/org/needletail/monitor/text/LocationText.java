package org.needletail.monitor.text;

import static java.util.Objects.requireNonNullElse;

import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.needletail.monitor.HumanUnits;
import org.needletail.monitor.locate.Location;

/** A location for a terminal. */
public final class LocationText {
    private LocationText() {}

    public static String of(Location location) {
        List<String> parts = new ArrayList<>();
        location.places().forEach(place -> parts.add(copies(place)));
        Location.Details object = location.object();
        if (object != null && !object.lifepoints().isEmpty()) {
            var table = new Table("LIFEPOINT UNTIL", "KEPT AS", "DELETABLE");
            object.lifepoints()
                    .forEach(period -> table.add(
                            period.until() == null ? "for ever" : Instant.ofEpochSecond(period.until()),
                            period.delete() ? "deleted" : requireNonNullElse(period.layout(), "the container's policy"),
                            period.deletable() ? "yes" : "no"));
            parts.add(table.toString());
        }
        parts.add(Table.printable(location.path()
                + (object == null ? "" : " (" + HumanUnits.bytes(object.bytes()) + ", ETag " + object.etag() + ")")
                + " is "
                + location.summary() + "."));
        return String.join("\n\n", parts);
    }

    private static String copies(Location.Place place) {
        var table = new Table("PRIMARY", "DEVICE", "ZONE", "STATE", "TIMESTAMP", "FRAGMENT", "BYTES");
        place.copies()
                .forEach(copy -> table.add(
                        copy.position() == null ? "handoff" : copy.position(),
                        copy.server() + "/" + copy.device(),
                        "r" + copy.region() + "z" + copy.zone(),
                        copy.state(),
                        copy.timestamp(),
                        copy.fragment(),
                        copy.bytes()));
        return "Ring " + place.ring() + ", partition " + place.partition() + ", folder " + place.folder() + "\n"
                + table;
    }
}
