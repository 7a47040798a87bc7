package org.needletail.cli.init;

import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.needletail.cluster.Quorum;
import org.needletail.common.conf.Section;
import org.needletail.erasure.ErasureCodec;

/**
 * How one ring's data is kept: on {@code width} disks, of which any {@code needed} give it back.
 *
 * @param coded whether those are fragments, and not replicas
 */
public record RedundancyScheme(String name, int width, int needed, boolean coded) {
    static final List<String> SETTINGS = List.of("replicas", "erasure");
    static final String EC_TYPE = "isa_l_rs_cauchy";

    private static final Pattern CODE = Pattern.compile("([1-9]\\d{0,2})\\h*\\+\\h*([1-9]\\d{0,2})");

    public static RedundancyScheme replicas(String name, int count) {
        return new RedundancyScheme(name, count, 1, false);
    }

    /** Reads one {@code [policy:NAME]} of a cluster with so many disks. */
    static RedundancyScheme read(String name, Section section, int disks) {
        Optional<String> code = section.find("erasure");
        if (code.isPresent() == section.find("replicas").isPresent()) {
            throw section.problem(
                    "replicas", "or erasure must be set, but not both; write 'replicas = 3' or 'erasure = 4+2'");
        }
        RedundancyScheme scheme = code.map(text -> coded(name, section, text))
                .orElseGet(() -> replicas(name, section.requireInteger("replicas", 1, 255)));
        if (scheme.width > disks) {
            throw section.problem(
                    scheme.coded ? "erasure" : "replicas",
                    "needs " + scheme.width + " disks, and the hosts have " + disks + "; add disks, or ask for less");
        }
        return scheme;
    }

    private static RedundancyScheme coded(String name, Section section, String text) {
        Matcher parts = CODE.matcher(text);
        if (!parts.matches()) {
            throw section.problem("erasure", "is '" + text + "'; write the data and parity fragments, as in 4+2");
        }
        int data = Integer.parseInt(parts.group(1));
        int parity = Integer.parseInt(parts.group(2));
        try {
            var _ = ErasureCodec.of(EC_TYPE, data, parity);
        } catch (IllegalArgumentException e) {
            throw section.problem("erasure", "cannot be used: " + e.getMessage());
        }
        return new RedundancyScheme(name, data + parity, data, true);
    }

    int writeQuorum() {
        return coded ? needed + 1 : Quorum.of(width);
    }

    /** Its part of {@code swift.conf}. */
    public String section(int index, boolean isDefault) {
        return "\n[storage-policy:" + index + "]\nname = " + name + "\n" + (isDefault ? "default = yes\n" : "")
                + "disk_format = needletail\n"
                + (coded
                        ? "policy_type = erasure_coding\nec_type = " + EC_TYPE + "\nec_num_data_fragments = " + needed
                                + "\nec_num_parity_fragments = " + (width - needed) + "\n"
                        : "");
    }
}
