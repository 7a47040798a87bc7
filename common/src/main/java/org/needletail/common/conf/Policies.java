package org.needletail.common.conf;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.needletail.common.Text;

/** The storage policies of {@code swift.conf}. */
public final class Policies {
    private static final String SECTION = "storage-policy:";
    private static final String LEGACY_NAME = "Policy-0";
    private static final Pattern NAME = Pattern.compile("[A-Za-z0-9-]+");

    private final Map<Integer, Policy> byIndex = new TreeMap<>();
    private final Map<String, Policy> byName = new HashMap<>();
    private final Map<Integer, Section> sections = new HashMap<>();

    private final Set<Integer> strong = new HashSet<>();
    private final Map<Integer, DiskFormatName> formats = new HashMap<>();
    private final Optional<LayoutLimits> layouts;

    private Policies(Optional<LayoutLimits> layouts) {
        this.layouts = layouts;
    }

    static Policies from(ConfFile conf) {
        var policies = new Policies(conf.sectionNames().stream()
                .filter(LayoutLimits.SECTION::equalsIgnoreCase)
                .findFirst()
                .map(conf::section)
                .map(LayoutLimits::from));
        List<String> names = conf.sectionNames().stream()
                .filter(name -> Text.lowerAscii(name).startsWith(SECTION))
                .toList();
        if (names.isEmpty()) {
            policies.add(new Policy(0, List.of(LEGACY_NAME), true, false, Optional.empty()), conf.section(SECTION + 0));
        }
        for (String name : names) {
            long index = Text.parseLong(name.substring(SECTION.length())).orElse(-1);
            if (index < 0 || index > Integer.MAX_VALUE || policies.byIndex.containsKey((int) index)) {
                throw new ConfigException(
                        conf.path() + ": [" + name + "] needs an index of its own, a whole number from 0");
            }
            if (policies.layouts.isPresent() && index >= Layout.FIRST_INDEX) {
                throw new ConfigException(conf.path() + ": [" + name
                        + "] has an index that lifepoints need for their layouts, which take all from "
                        + Layout.FIRST_INDEX + "; remove [" + LayoutLimits.SECTION + "]");
            }
            policies.add(read((int) index, conf.section(name), names.size() == 1), conf.section(name));
        }
        if (!policies.byIndex.containsKey(0)) {
            throw new ConfigException(
                    conf.path() + ": there is no [storage-policy:0]; add it, as every cluster has policy 0");
        }
        if (policies.all().stream().filter(Policy::isDefault).count() != 1) {
            throw new ConfigException(
                    conf.path() + ": exactly one storage policy must be the default; set 'default = yes' in one");
        }
        return policies;
    }

    private static Policy read(int index, Section section, boolean alone) {
        List<String> names = new ArrayList<>(List.of(section.require("name")));
        section.list("aliases", "").stream()
                .filter(alias -> !alias.equals(names.getFirst()))
                .forEach(names::add);
        boolean isDefault = alone || section.bool("default", false);
        boolean deprecated = section.bool("deprecated", false);
        if (isDefault && deprecated) {
            throw section.problem("deprecated", "is set on the default policy; make another policy the default first");
        }
        String type = section.text("policy_type", "replication");
        Optional<ErasureScheme> erasure = switch (Text.lowerAscii(type)) {
            case "replication" -> {
                if (section.find("ec_type").isPresent()) {
                    throw section.problem(
                            "ec_type",
                            "is set on a replicated policy; add 'policy_type = erasure_coding', or remove it");
                }
                yield Optional.empty();
            }
            case "erasure_coding" -> Optional.of(readScheme(section));
            default -> throw section.problem("policy_type", "is '" + type + "'; write replication or erasure_coding");
        };
        return new Policy(index, List.copyOf(names), isDefault, deprecated, erasure);
    }

    private static ErasureScheme readScheme(Section section) {
        if (section.integer("ec_duplication_factor", 1, 1, 255) != 1) {
            throw section.problem(
                    "ec_duplication_factor",
                    "asks for duplicated fragments, which Needletail cannot serve; keep such a cluster on Swift");
        }
        return new ErasureScheme(
                Text.lowerAscii(section.require("ec_type")),
                section.requireInteger("ec_num_data_fragments", 1, 255),
                section.requireInteger("ec_num_parity_fragments", 1, 255),
                section.integer("ec_object_segment_size", 1 << 20, 1, ErasureScheme.MAX_SEGMENT_SIZE));
    }

    private void add(Policy policy, Section section) {
        for (String name : policy.names()) {
            String key = name.equals(policy.name()) ? "name" : "aliases";
            if (!NAME.matcher(name).matches()) {
                throw section.problem(key, "has '" + name + "'; use only letters, digits and dashes");
            }
            if (name.equalsIgnoreCase(LEGACY_NAME) && policy.index() != 0) {
                throw section.problem(key, "has '" + name + "', which is kept for policy 0; choose another");
            }
            Policy other = byName.putIfAbsent(Text.lowerAscii(name), policy);
            if (other != null) {
                throw section.problem(
                        key, "has '" + name + "', which already names policy " + other.index() + "; choose another");
            }
        }
        String consistency = section.text("consistency", "strong");
        switch (Text.lowerAscii(consistency)) {
            case "strong" -> strong.add(policy.index());
            case "eventual" -> {}
            default -> throw section.problem("consistency", "is '" + consistency + "'; write strong or eventual");
        }
        String format = section.text(DiskFormatName.SETTING, DiskFormatName.SWIFT.word());
        formats.put(
                policy.index(),
                DiskFormatName.parse(format)
                        .orElseThrow(() -> section.problem(
                                DiskFormatName.SETTING, "is '" + format + "'; write swift or needletail")));
        byIndex.put(policy.index(), policy);
        sections.put(policy.index(), section);
    }

    /** Those that are configured, in order of index. */
    public List<Policy> all() {
        return List.copyOf(byIndex.values());
    }

    /** A configured policy, or in a cluster with lifepoints a layout's. */
    public Optional<Policy> byIndex(int index) {
        return Optional.ofNullable(byIndex.get(index))
                .or(() -> layouts.flatMap(_ -> Layout.ofIndex(index)).map(Layout::policy));
    }

    /** Empty in a cluster without lifepoints. */
    public Optional<LayoutLimits> layouts() {
        return layouts;
    }

    /** By name or alias, in any letter case. */
    public Optional<Policy> byName(String name) {
        return Optional.ofNullable(byName.get(Text.lowerAscii(name)));
    }

    public Policy defaultPolicy() {
        return byIndex.values().stream().filter(Policy::isDefault).findFirst().orElseThrow();
    }

    /** Where the policy is written down: for settings that only one part reads, and for errors. */
    public Section section(Policy policy) {
        return requireNonNull(sections.get(policy.index()));
    }

    /** False for a layout: a body is written once, and its pointer decides whether it counts. */
    public boolean asksForStrongConsistency(Policy policy) {
        return strong.contains(policy.index());
    }

    /** Accounts, and the ring of containers, then have it too. */
    public boolean anyAsksForStrongConsistency() {
        return !strong.isEmpty();
    }

    /** A layout's bodies are always files. */
    public DiskFormatName diskFormat(Policy policy) {
        return formats.getOrDefault(policy.index(), DiskFormatName.SWIFT);
    }
}
