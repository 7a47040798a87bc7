package org.needletail.common.conf;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;

/** Splits one INI file into sections and settings. Errors give line numbers, never a line, which may be a secret. */
final class IniParser {
    private final Path file;
    private final Map<String, Map<String, Setting>> sections = new LinkedHashMap<>();
    private @Nullable Map<String, Setting> section;
    private String sectionName = "";
    private @Nullable Setting last;
    private int lastIndent;
    private int lineNumber;

    private IniParser(Path file) {
        this.file = file;
    }

    static Map<String, Map<String, Setting>> parse(Path file) throws IOException {
        var parser = new IniParser(file);
        Text.read(file).lines().forEach(parser::accept);
        return parser.sections;
    }

    private void accept(String rawLine) {
        lineNumber++;
        String line = strip(rawLine);
        if (line.isEmpty() || line.startsWith("#") || line.startsWith(";")) {
            return;
        }
        if (line.indexOf('\0') >= 0) {
            throw problem("this is not text; save the file as UTF-8");
        }
        int indent = rawLine.length() - rawLine.stripLeading().length();
        if (last != null && indent > lastIndent) {
            store(last.withValue((last.value() + "\n" + line).strip()));
            return;
        }
        lastIndent = indent;
        if (line.startsWith("[")) {
            startSection(line);
        } else {
            startSetting(line);
        }
    }

    private void startSection(String line) {
        int end = line.indexOf(']');
        if (end < 0) {
            throw problem("the section's name is not closed; add ']'");
        }
        String name = line.substring(1, end).strip();
        name = name.equalsIgnoreCase(ConfFile.DEFAULT) ? ConfFile.DEFAULT : name;
        if (sections.containsKey(name) && !name.equals(ConfFile.DEFAULT)) {
            throw problem("[" + name + "] appears twice; merge the two");
        }
        section = sections.computeIfAbsent(name, _ -> new LinkedHashMap<>());
        sectionName = name;
        last = null;
    }

    private void startSetting(String line) {
        if (section == null) {
            throw problem("a setting stands before any section; put a line such as [DEFAULT] above it");
        }
        int equals = line.indexOf('=');
        int colon = line.indexOf(':');
        int split = equals < 0 || (colon >= 0 && colon < equals) ? colon : equals;
        if (split <= 0) {
            throw problem("this is not a setting; write it as 'name = value', or start the line with '#'");
        }
        String name = strip(line.substring(0, split));
        Setting earlier = section.get(Setting.key(name));
        if (earlier != null) {
            throw problem(name + " is already set on line " + earlier.line() + "; remove one of the two");
        }
        store(new Setting(sectionName, name, strip(line.substring(split + 1)), file, lineNumber));
    }

    /** As Python does it, to which a space that does not break, as pasted from a web page, is a space. */
    private static String strip(String text) {
        String plain = text.replaceAll("\\h", " ");
        int start = plain.length() - plain.stripLeading().length();
        return text.substring(start, start + plain.strip().length());
    }

    private void store(Setting setting) {
        requireNonNull(section).put(Setting.key(setting.name()), setting);
        last = setting;
    }

    private ConfigException problem(String what) {
        return new ConfigException(file + ":" + lineNumber + ": " + what);
    }
}
