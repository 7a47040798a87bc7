package org.needletail.common.conf;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One INI file, or a {@code conf.d} folder of them, read as Swift reads it. */
public final class ConfFile {
    static final String DEFAULT = "DEFAULT";

    private final Path path;
    private final Map<String, Map<String, Setting>> sections;
    private final SettingUsage usage = new SettingUsage();

    private ConfFile(Path path, Map<String, Map<String, Setting>> sections) {
        this.path = path;
        this.sections = sections;
    }

    public static ConfFile read(Path path) {
        Map<String, Map<String, Setting>> sections = new LinkedHashMap<>();
        try {
            for (Path file : files(path)) {
                IniParser.parse(file)
                        .forEach((name, settings) -> sections.computeIfAbsent(name, _ -> new LinkedHashMap<>())
                                .putAll(settings));
            }
        } catch (NoSuchFileException e) {
            throw new ConfigException(path + ": no such file; check the path", e);
        } catch (IOException e) {
            throw new ConfigException(path + ": cannot be read (" + e + "); check its permissions", e);
        }
        return new ConfFile(path, sections);
    }

    private static List<Path> files(Path path) throws IOException {
        if (!Files.isDirectory(path)) {
            return List.of(path);
        }
        try (Stream<Path> entries = Files.list(path)) {
            return entries.filter(file -> {
                        String name = file.getFileName().toString();
                        return name.endsWith(".conf") && !name.startsWith(".");
                    })
                    .sorted()
                    .toList();
        }
    }

    public Path path() {
        return path;
    }

    /** The sections in the file's order, without {@code DEFAULT}. */
    public List<String> sectionNames() {
        return sections.keySet().stream().filter(name -> !name.equals(DEFAULT)).toList();
    }

    public boolean has(String section) {
        return sections.containsKey(section);
    }

    public Section defaults() {
        return section(DEFAULT);
    }

    /**
     * A section, which need not exist, with {@code [DEFAULT]} merged in. In {@code app:} and {@code filter:} sections
     * the default wins unless the line starts with {@code set}, as in paste.deploy. Elsewhere the section wins.
     */
    public Section section(String name) {
        usage.open(name);
        Map<String, Setting> defaults = written(DEFAULT);
        Map<String, Setting> merged = new LinkedHashMap<>(defaults);
        Collection<Setting> own = written(name).values();
        if (!isPaste(name)) {
            merged.putAll(written(name));
            return new Section(this, name, merged);
        }
        own.stream().filter(line -> line.hasVerb("set")).forEach(line -> merged.put(line.target(), line));
        Map<String, Setting> globals = Map.copyOf(merged);
        own.stream()
                .filter(line -> !line.hasVerb("set") && !line.hasVerb("get") && !defaults.containsKey(line.target()))
                .forEach(line -> merged.put(line.target(), line));
        own.stream().filter(line -> line.hasVerb("get")).forEach(line -> {
            usage.read(line);
            merged.put(
                    line.target(),
                    Optional.ofNullable(globals.get(Setting.key(line.value())))
                            .orElseThrow(() -> problem(line, "names a setting that [DEFAULT] lacks; set it there")));
        });
        return new Section(this, name, merged);
    }

    /** Which filter a name in the pipeline stands for, by Swift's name for it. */
    public String filterOf(String name) {
        Section section = section("filter:" + name);
        return section.text("use", section.text("paste.filter_factory", name))
                .replaceFirst("^egg:swift#|^swift\\.common\\.middleware\\.", "")
                .replace(":filter_factory", "")
                .replace('-', '_');
    }

    /** Throws at the first line that guards data or access, and that would be left without effect. */
    public void refuseUnsafeSettings() {
        for (Setting line : lines()) {
            UnsafeSettings.objectionTo(line).ifPresent(what -> {
                throw problem(line, what);
            });
        }
    }

    /** Where each setting stands that Swift would not find, since its name is not in lower case. */
    public List<String> namesInOtherCase() {
        return lines().stream()
                .filter(line ->
                        !line.name().endsWith(line.target()) && !line.target().endsWith("require_group"))
                .map(Setting::toString)
                .toList();
    }

    /** The conf's file, or those of its folder. */
    public List<Path> files() throws IOException {
        return files(path);
    }

    private List<Setting> lines() {
        return sections.values().stream()
                .flatMap(section -> section.values().stream())
                .toList();
    }

    /** What has been honoured and ignored of this conf. It is for when everything that uses the conf has been built. */
    public List<Finding> review() {
        return new ConfReview(path, sections, usage).all();
    }

    /** The settings whose names are nearly ones that have been asked for so far. */
    public List<Finding> misspellings() {
        return new ConfReview(path, sections, usage).misspellings();
    }

    static boolean isPaste(String section) {
        return section.startsWith("app:") || section.startsWith("filter:");
    }

    SettingUsage usage() {
        return usage;
    }

    /** What {@code %(key)s} means in a value of this section: its own line, with no regard to paste.deploy's rule. */
    Optional<Setting> referredTo(String section, String key) {
        return Optional.ofNullable(
                        written(section).getOrDefault(key, written(DEFAULT).get(key)))
                .or(() -> switch (key) {
                    case "here" -> Optional.of(builtIn(key, Files.isDirectory(path) ? path : path.resolveSibling("")));
                    case "__file__" -> Optional.of(builtIn(key, path));
                    default -> Optional.empty();
                });
    }

    private Setting builtIn(String key, Path value) {
        return new Setting(DEFAULT, key, value.toAbsolutePath().normalize().toString(), path, 0);
    }

    boolean holds(Setting setting) {
        return written(setting.section()).containsValue(setting);
    }

    /** A copy, of which nothing has been asked yet, in which a setting has another value or none. */
    ConfFile replacing(Setting setting, @Nullable String value) {
        Map<String, Setting> section = new LinkedHashMap<>(written(setting.section()));
        section.compute(Setting.key(setting.name()), (_, _) -> value == null ? null : setting.withValue(value));
        Map<String, Map<String, Setting>> changed = new LinkedHashMap<>(sections);
        changed.put(setting.section(), section);
        return new ConfFile(path, changed);
    }

    private Map<String, Setting> written(String section) {
        return sections.getOrDefault(section, Map.of());
    }

    private ConfigException problem(Setting line, String what) {
        return new Section(this, line.section(), written(line.section())).problem(line.name(), what);
    }
}
