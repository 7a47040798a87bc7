package org.needletail.ring.builder;

import java.util.Arrays;
import java.util.Locale;
import java.util.stream.Collectors;
import org.needletail.common.conf.ConfigException;

/** The verbs, and how each is used. */
enum Verb {
    CREATE("[--yes] PART_POWER REPLICAS MIN_PART_HOURS"),
    ADD("DEVICE WEIGHT [DEVICE WEIGHT]... | OPTIONS"),
    REMOVE("[--yes] SEARCH... | [--yes] OPTIONS"),
    SET_WEIGHT("[--yes] SEARCH WEIGHT [SEARCH WEIGHT]... | [--yes] OPTIONS WEIGHT"),
    SET_REPLICAS("REPLICAS"),
    SET_OVERLOAD("FRACTION | PERCENT%"),
    SET_MIN_PART_HOURS("HOURS"),
    PRETEND_MIN_PART_HOURS_PASSED(""),
    REBALANCE("[--force] [[--seed] SEED]"),
    DISPERSION("[--verbose] [--recalculate] [TIER_REGEX]"),
    VALIDATE(""),
    WRITE_RING("");

    private final String synopsis;

    Verb(String synopsis) {
        this.synopsis = synopsis;
    }

    static Verb named(String word) {
        return Arrays.stream(values())
                .filter(verb -> verb.word().equals(word))
                .findFirst()
                .orElseThrow(() -> new ConfigException("there is no verb \"" + word + "\"; use one of "
                        + Arrays.stream(values()).map(Verb::word).collect(Collectors.joining(", "))));
    }

    static String manual() {
        return "Usage: needletail ring BUILDER [VERB ...]\n\nWithout a verb, lists the builder's devices.\n\n"
                + Arrays.stream(values())
                        .map(verb -> "  " + verb.usage() + "\n")
                        .collect(Collectors.joining())
                + "\nDEVICE   " + DeviceSyntax.FORM
                + "\nSEARCH   " + DeviceSearch.FORM + ", with any parts left out"
                + "\nOPTIONS  --id --region --zone --ip --port --replication-ip --replication-port --device --weight"
                + " --meta\n\nExit codes: 0 done, 1 warning, 2 error\n\nExamples:\n"
                + "  needletail ring object.builder create 10 3 1\n"
                + "  needletail ring object.builder add r1z1-10.0.0.11:6200/d1 100\n"
                + "  needletail ring object.builder rebalance\n";
    }

    String usage() {
        return (word() + " " + synopsis).strip();
    }

    private String word() {
        return name().toLowerCase(Locale.ROOT);
    }
}
