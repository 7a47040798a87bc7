package org.needletail.proxy.ratelimit;

import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.needletail.common.Text;
import org.needletail.common.conf.Section;

/** Requests a second, by the number of objects in a container: straight lines between the points that the conf gives. */
final class RateCurve {
    private final NavigableMap<Long, Double> points = new TreeMap<>();

    /** Reads each {@code PREFIX<objects> = <rate>}. */
    RateCurve(Section conf, String prefix) {
        for (String key : conf.keys()) {
            if (key.startsWith(prefix)) {
                long size = Text.parseLong(key.substring(prefix.length()))
                        .orElseThrow(() -> conf.problem(
                                key, "does not end in a number of objects; write it as " + prefix + "1000"));
                points.put(size, conf.decimal(key, 0));
            }
        }
    }

    boolean isEmpty() {
        return points.isEmpty();
    }

    /** Zero stands for no limit, which holds below the first point and for an empty container. */
    double at(long objects) {
        Map.Entry<Long, Double> below = points.floorEntry(objects);
        Map.Entry<Long, Double> above = points.higherEntry(objects);
        if (below == null || objects == 0) {
            return 0;
        }
        double slope = above == null ? 0 : (above.getValue() - below.getValue()) / (above.getKey() - below.getKey());
        return below.getValue() + slope * (objects - below.getKey());
    }

    /** For {@code /info}. */
    List<List<Number>> describe() {
        return points.entrySet().stream()
                .map(point -> List.<Number>of(point.getKey(), point.getValue()))
                .toList();
    }
}
