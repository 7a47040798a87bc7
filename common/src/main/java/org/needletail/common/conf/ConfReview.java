package org.needletail.common.conf;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.needletail.common.conf.Finding.Verdict;

/** Compares what a conf says with what was asked of it. */
final class ConfReview {
    private static final Set<String> ABSENT_DAEMONS = Set.of("container-sync", "container-sharder", "object-relinker");

    private final Path file;
    private final Map<String, Map<String, Setting>> sections;
    private final SettingUsage usage;
    private final List<Finding> findings = new ArrayList<>();
    private final Map<String, Set<String>> ignoredByReason = new LinkedHashMap<>();

    ConfReview(Path file, Map<String, Map<String, Setting>> sections, SettingUsage usage) {
        this.file = file;
        this.sections = sections;
        this.usage = usage;
    }

    List<Finding> all() {
        sections.forEach((name, settings) -> {
            if (name.equals(ConfFile.DEFAULT) || usage.openedSections().contains(name)) {
                reviewOpened(name, settings.values());
            } else {
                reviewUnopened(name);
            }
        });
        ignoredByReason.forEach(
                (reason, names) -> add(Verdict.IGNORED, file + ": " + String.join(", ", names) + ": " + reason));
        findings.addAll(usage.notes());
        return findings;
    }

    /** For a conf whose reading broke off, where a setting may be unread only because its turn had not come. */
    List<Finding> misspellings() {
        sections.values().stream()
                .flatMap(settings -> settings.values().stream())
                .filter(setting -> !usage.wasRead(setting)
                        && usage.sectionsAskingFor(setting.target()).isEmpty()
                        && SwiftOnly.of(setting.target()).isEmpty())
                .forEach(setting -> Spelling.nearest(setting.target(), usage.askedKeys())
                        .ifPresent(meant -> warn(setting, "is not known; did you mean " + meant + "?")));
        return findings;
    }

    private void reviewOpened(String name, Collection<Setting> settings) {
        List<String> honoured =
                settings.stream().filter(usage::wasRead).map(Setting::target).toList();
        if (!honoured.isEmpty() || settings.isEmpty()) {
            add(Verdict.HONOURED, (file + ": [" + name + "] " + String.join(", ", honoured)).strip());
        }
        settings.stream().filter(setting -> !usage.wasRead(setting)).forEach(this::reviewUnread);
    }

    private void reviewUnread(Setting setting) {
        String key = setting.target();
        List<String> askers = usage.sectionsAskingFor(key);
        Optional<SwiftOnly> group = SwiftOnly.of(key);
        if (askers.contains(setting.section()) && !setting.section().equals(ConfFile.DEFAULT)) {
            reviewOutranked(setting);
        } else if (setting.section().equals(ConfFile.DEFAULT) && !askers.isEmpty()) {
            ignore(key + " in [DEFAULT]", "each section that reads it has its own");
        } else if (group.isPresent()) {
            ignore(
                    askers.isEmpty() ? key : key + " in [" + setting.section() + "]",
                    group.get().reason());
        } else if (!askers.isEmpty()) {
            warn(setting, "has no effect there; move it to [" + String.join("] or [", askers) + "]");
        } else {
            warn(
                    setting,
                    Spelling.nearest(key, Stream.concat(usage.askedKeys(), SwiftOnly.wholeNames()))
                            .map(meant -> "is not known; did you mean " + meant + "?")
                            .orElse("is not known to anything that this conf runs; remove it, or correct its name"));
        }
    }

    private void reviewOutranked(Setting setting) {
        Setting winner = sections.getOrDefault(ConfFile.DEFAULT, Map.of()).get(setting.target());
        if (!ConfFile.isPaste(setting.section())) {
            warn(setting, "has no effect, as in Swift; outside [app:...] and [filter:...], write only the name");
        } else if (winner == null || !usage.wasRead(winner)) {
            warn(setting, "loses to another line for the same setting; remove one of the two");
        } else if (winner.value().equals(setting.value())) {
            ignore(setting.target() + " in [" + setting.section() + "]", "[DEFAULT] says the same");
        } else {
            warn(setting, "loses to [DEFAULT], as in Swift; start the line with 'set' if it is to win");
        }
    }

    private void reviewUnopened(String name) {
        Optional<String> meant =
                Spelling.nearest(name, usage.openedSections().stream().filter(other -> !sections.containsKey(other)));
        if (meant.isPresent()) {
            add(Verdict.WARNING, file + ": [" + name + "] is not known; did you mean [" + meant.get() + "]?");
        } else {
            ignore(
                    "[" + name + "]",
                    ABSENT_DAEMONS.contains(name) ? "Needletail has no such daemon" : "nothing that runs here uses it");
        }
    }

    private void ignore(String name, String reason) {
        ignoredByReason.computeIfAbsent(reason, _ -> new LinkedHashSet<>()).add(name);
    }

    private void warn(Setting setting, String what) {
        add(Verdict.WARNING, setting.where() + ": " + setting.name() + " in [" + setting.section() + "] " + what);
    }

    private void add(Verdict verdict, String text) {
        findings.add(new Finding(verdict, text));
    }
}
