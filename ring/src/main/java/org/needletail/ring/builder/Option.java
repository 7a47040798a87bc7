package org.needletail.ring.builder;

import java.util.EnumSet;
import java.util.Locale;
import java.util.Set;

/** The options of {@code swift-ring-builder}. */
enum Option {
    ID("-u"),
    REGION("-r"),
    ZONE("-z"),
    IP("-i"),
    PORT("-p"),
    REPLICATION_IP("-j"),
    REPLICATION_PORT("-q"),
    DEVICE("-d"),
    WEIGHT("-w"),
    META("-m"),
    SEED("-s"),
    YES("-y"),
    FORCE("-f"),
    DEBUG("-d"),
    VERBOSE("-v"),
    RECALCULATE("");

    final String shortName;

    Option(String shortName) {
        this.shortName = shortName;
    }

    /** The options that describe a device. */
    static Set<Option> ofDevice() {
        return EnumSet.range(ID, META);
    }

    static Set<Option> of(Verb verb) {
        return switch (verb) {
            case ADD, REMOVE, SET_WEIGHT -> {
                Set<Option> options = ofDevice();
                options.add(YES);
                yield options;
            }
            case CREATE -> EnumSet.of(YES);
            case REBALANCE -> EnumSet.of(SEED, FORCE, DEBUG);
            case DISPERSION -> EnumSet.of(VERBOSE, RECALCULATE);
            default -> Set.of();
        };
    }

    String longName() {
        return "--" + name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    boolean takesValue() {
        return this == SEED || ofDevice().contains(this);
    }
}
