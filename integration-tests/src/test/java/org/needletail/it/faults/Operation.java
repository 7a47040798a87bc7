package org.needletail.it.faults;

import java.time.Instant;
import java.util.List;
import java.util.random.RandomGenerator;
import org.needletail.it.faults.check.Write;
import org.needletail.transport.Http;

/**
 * One thing that a client is to do.
 *
 * @param amount the length of a PUT, or where a GET is to start
 * @param lifepoints null for none
 */
public record Operation(int id, Kind kind, String name, int amount, Lifepoints lifepoints) {
    private static final List<String> LAYOUTS = List.of("reps=3", "reps=4", "reps=2:1", "reps=3:2");

    /** An abandoned PUT is one whose client goes away in the middle of the body. */
    public enum Kind {
        PUT,
        ABANDONED_PUT,
        POST,
        DELETE,
        GET,
        /** A GET, and then a PUT on condition that the object is still as it was read. */
        SWAP,
        /** The same with a DELETE. */
        SWAP_DELETE
    }

    /** The constraints {@code first} until so many seconds from the request, and then {@code second}. */
    public record Lifepoints(String first, int seconds, String second) {
        String header(Instant now) {
            return "[" + Http.date(change(now).getEpochSecond()) + "] " + first + ", [] " + second;
        }

        Write.Life life(Instant now) {
            return new Write.Life(
                    first.contains("deletable=no") ? change(now) : Instant.MIN,
                    second.equals("delete") ? change(now) : Instant.MAX);
        }

        private Instant change(Instant now) {
            return Instant.ofEpochSecond(now.getEpochSecond() + seconds);
        }
    }

    /** So many in a hundred PUTs and POSTs get lifepoints. */
    public static Operation random(RandomGenerator random, int id, String name, int lifepointPercent) {
        boolean withLifepoints = random.nextInt(100) < lifepointPercent;
        int roll = random.nextInt(100);
        if (roll < 50) {
            return put(random, id, name, withLifepoints);
        } else if (roll < 53) {
            return new Operation(id, Kind.ABANDONED_PUT, name, 4 * Blueprint.SEGMENT, null);
        } else if (roll < 68) {
            return new Operation(id, Kind.POST, name, 0, withLifepoints ? lifepoints(random, false) : null);
        } else if (roll < 84) {
            return new Operation(id, Kind.DELETE, name, 0, null);
        }
        return new Operation(
                id, Kind.GET, name, random.nextBoolean() ? 0 : random.nextInt(2 * Blueprint.SEGMENT), null);
    }

    public static Operation put(RandomGenerator random, int id, String name, boolean withLifepoints) {
        int length = switch (random.nextInt(20)) {
            case 0 -> 0;
            case 1 -> Blueprint.SEGMENT;
            case 2 -> 300_000;
            default -> 1 + random.nextInt(3 * Blueprint.SEGMENT);
        };
        return new Operation(
                id, Kind.PUT, name, length, withLifepoints ? lifepoints(random, random.nextInt(4) == 0) : null);
    }

    private static Lifepoints lifepoints(RandomGenerator random, boolean endInDelete) {
        return new Lifepoints(
                layout(random) + (random.nextBoolean() ? ", deletable=no" : ""),
                10 + 20 * random.nextInt(3),
                endInDelete ? "delete" : layout(random));
    }

    private static String layout(RandomGenerator random) {
        return LAYOUTS.get(random.nextInt(LAYOUTS.size()));
    }

    boolean isLarge() {
        return name.startsWith("slo/") || name.startsWith("dlo/");
    }

    @Override
    public String toString() {
        return kind + " #" + id + " " + name + (amount == 0 ? "" : " " + amount)
                + (lifepoints == null ? "" : " " + lifepoints);
    }

    /** For a cluster with strong consistency: more reads, and conditional writes too. */
    public static Operation randomOrConditional(RandomGenerator random, int id, String name, int lifepointPercent) {
        if (!Blueprint.CONTAINERS.contains(name.split("/", 2)[0])) {
            List<Kind> kinds = name.startsWith("dlo/")
                    ? List.of(Kind.PUT, Kind.PUT, Kind.DELETE, Kind.GET)
                    : List.of(Kind.PUT, Kind.PUT, Kind.SWAP, Kind.SWAP, Kind.SWAP_DELETE, Kind.DELETE, Kind.GET);
            Kind kind = kinds.get(random.nextInt(kinds.size()));
            return new Operation(
                    id,
                    kind,
                    name,
                    kind == Kind.PUT || kind == Kind.SWAP ? 100 + random.nextInt(Blueprint.SEGMENT) : 0,
                    null);
        }
        int roll = random.nextInt(100);
        Operation put = put(random, id, name, random.nextInt(100) < lifepointPercent);
        if (roll < 30) {
            return new Operation(id, Kind.SWAP, name, put.amount, put.lifepoints);
        }
        return roll < 55
                ? new Operation(id, roll < 35 ? Kind.SWAP_DELETE : Kind.GET, name, 0, null)
                : random(random, id, name, lifepointPercent);
    }
}
