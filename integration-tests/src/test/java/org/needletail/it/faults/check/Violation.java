package org.needletail.it.faults.check;

/** A promise that was broken, about one object. */
public record Violation(Rule rule, String name, String evidence) {
    /** The promises. */
    public enum Rule {
        ACKNOWLEDGED_WRITES_LAST,
        READS_GIVE_WHAT_WAS_WRITTEN,
        DELETED_OBJECTS_STAY_DELETED,
        OBJECTS_ARE_LINEARIZABLE,
        LISTINGS_HAVE_ACKNOWLEDGED_WRITES,
        SETTINGS_BIND_EVERY_PROXY,
        CONTAINERS_COME_AND_GO_ATOMICALLY,
        PROTECTED_OBJECTS_STAY,
        PARTS_GO_WITH_THEIR_OBJECT,
        COPIES_ARE_ON_THEIR_PRIMARIES,
        LISTINGS_MATCH_OBJECTS
    }

    /** Whether it is only what the daemons have yet to do. */
    public boolean awaitsRepair() {
        return rule == Rule.COPIES_ARE_ON_THEIR_PRIMARIES || rule == Rule.LISTINGS_MATCH_OBJECTS;
    }

    @Override
    public String toString() {
        return rule + ", " + name + ": " + evidence;
    }
}
