package org.needletail.common.conf;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** One INI file, or a {@code conf.d} folder of them, read as Swift reads it. */
public final class ConfFile {
    static final String DEFAULT = "DEFAULT";

    private final Path path;
    private final Map<String, Map<String, Setting>> sections;

    private ConfFile(Path path, Map<String, Map<String, Setting>> sections) {
        this.path = path;
        this.sections = sections;
    }

    public static ConfFile read(Path path) {
        Map<String, Map<String, Setting>> sections = new LinkedHashMap<>();
        try {
            for (Path file : files(path)) {
                IniParser.parse(file, Files.readAllBytes(file))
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
        boolean defaultsWin = name.startsWith("app:") || name.startsWith("filter:");
        Map<String, Setting> merged = new LinkedHashMap<>(sections.getOrDefault(DEFAULT, Map.of()));
        sections.getOrDefault(name, Map.of()).forEach((key, setting) -> {
            if (key.startsWith("set ")) {
                merged.put(key.substring("set ".length()).strip(), setting);
            } else if (defaultsWin) {
                merged.putIfAbsent(key, setting);
            } else {
                merged.put(key, setting);
            }
        });
        return new Section(path, name, merged);
    }
}
