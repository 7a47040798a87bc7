package org.needletail.common.conf;

import java.math.BigDecimal;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;

/** The settings of one section, by type. A wrong value throws a {@link ConfigException} that gives its line. */
public final class Section {
    private static final Pattern REFERENCE = Pattern.compile("%%|%\\(([^()%]*)\\)s");
    private static final Set<String> FALSE = Set.of("false", "0", "no", "off", "f", "n", "");
    private static final int MAX_REFERENCE_DEPTH = 10;
    private static final int MAX_EXPANDED_LENGTH = 1 << 16;

    private final ConfFile conf;
    private final String name;
    private final Map<String, Setting> settings;

    Section(ConfFile conf, String name, Map<String, Setting> settings) {
        this.conf = conf;
        this.name = name;
        this.settings = settings;
    }

    /** The names that are set: in lower case, but for the names in {@code user_*} and {@code delay_reaping_*}. */
    public Set<String> keys() {
        return Collections.unmodifiableSet(settings.keySet());
    }

    public Optional<String> find(String key) {
        conf.usage().ask(name, Setting.key(key));
        return Optional.ofNullable(settings.get(Setting.key(key)))
                .map(setting ->
                        expand(key, setting, ConfFile.isPaste(name) ? setting.section() : name, 0, new AtomicLong()));
    }

    public String require(String key) {
        return find(key).filter(value -> !value.isEmpty()).orElseThrow(() -> problem(key, "is missing; set it"));
    }

    public String text(String key, String fallback) {
        return find(key).orElse(fallback);
    }

    /** A comma-separated value, without blanks. */
    public List<String> list(String key, String fallback) {
        return Text.splitCommas(text(key, fallback));
    }

    public boolean bool(String key, boolean fallback) {
        String value = text(key, Boolean.toString(fallback));
        if (!Text.isTrue(value) && !FALSE.contains(Text.lowerAscii(value))) {
            throw problem(key, "is '" + value + "'; write true or false");
        }
        return Text.isTrue(value);
    }

    public long number(String key, long fallback, long min, long max) {
        Optional<String> value = find(key);
        if (value.isEmpty()) {
            return fallback;
        }
        OptionalLong number = Text.parseLong(value.get());
        if (number.isEmpty() || number.getAsLong() < min || number.getAsLong() > max) {
            throw problem(key, "is '" + value.get() + "'; write a whole number from " + min + " to " + max);
        }
        return number.getAsLong();
    }

    public int integer(String key, int fallback, int min, int max) {
        return (int) number(key, fallback, min, max);
    }

    public int requireInteger(String key, int min, int max) {
        var _ = require(key);
        return integer(key, min, min, max);
    }

    /** A number of zero or more, which may have a fraction. */
    public double decimal(String key, double fallback) {
        String value = text(key, Double.toString(fallback));
        double number;
        try {
            number = new BigDecimal(value).doubleValue();
        } catch (NumberFormatException e) {
            number = -1;
        }
        if (number < 0 || Double.isInfinite(number)) {
            throw problem(key, "is '" + value + "'; write a number of 0 or more, such as 10 or 0.5");
        }
        return number;
    }

    public Duration seconds(String key, double fallback) {
        return Duration.ofNanos((long) (decimal(key, fallback) * 1e9));
    }

    /** A path. A relative one starts at the conf file's folder. */
    public Path path(String key, String fallback) {
        try {
            return conf.path()
                    .toAbsolutePath()
                    .resolveSibling(text(key, fallback))
                    .normalize();
        } catch (InvalidPathException e) {
            throw problem(key, "cannot be a file's name; save the conf as UTF-8, and run in a UTF-8 locale");
        }
    }

    /** An error about a setting, to be thrown. {@code what} goes on from its name, and ends with the fix. */
    public ConfigException problem(String key, String what) {
        return problem(key, what, null);
    }

    /** An error about one word of a value. A check goes on with the other words. */
    public ConfigException problemWithWord(String key, String word, String what) {
        List<String> words = Text.splitWords(text(key, ""));
        List<String> rest = words.stream().filter(other -> !other.equals(word)).toList();
        return problem(key, what, rest.equals(words) ? null : String.join(" ", rest));
    }

    /** Notes, for the log and for {@code check}, that part of a value is not acted on. */
    public void ignored(String key, String what) {
        conf.usage().note(new Finding(Finding.Verdict.IGNORED, about(key, what)));
    }

    private ConfigException problem(String key, String what, @Nullable String rest) {
        return new ConfigException(
                about(key, what), new ConfigException.Fault(key, settings.get(Setting.key(key)), rest));
    }

    private String about(String key, String what) {
        Setting setting = settings.get(Setting.key(key));
        String where = setting == null ? conf.path().toString() : setting.where();
        // The further lines of a value may be settings that were indented by mistake, with secrets in them.
        String shown = what.indexOf('\n') < 0
                ? what
                : "runs on into the indented line below it; remove the space at the start of that line";
        return where + ": " + key + " in [" + name + "] " + shown;
    }

    /**
     * Replaces the references in a value.
     *
     * @param scope the section in which references are looked up
     * @param spent the length of all values visited so far, since short ones that refer to each other multiply
     */
    private String expand(String key, Setting setting, String scope, int depth, AtomicLong spent) {
        conf.usage().read(setting);
        String value = setting.value();
        // Swift takes a value without references as it stands, %% included, except in swift.conf.
        if (depth == 0 && !value.contains("%(") && !name.startsWith("swift-")) {
            return value;
        }
        if (depth > MAX_REFERENCE_DEPTH || spent.addAndGet(value.length()) > MAX_EXPANDED_LENGTH) {
            throw problem(key, "refers to itself, or grows too long; write the value out");
        }
        return REFERENCE.matcher(value).replaceAll(match -> {
            String other = match.group(1);
            if (other == null) {
                return "%";
            }
            Setting referred = conf.referredTo(scope, Setting.key(other))
                    .orElseThrow(() ->
                            problem(key, "refers to %(" + other + ")s, which is not set; set that, or write %% for %"));
            return Matcher.quoteReplacement(expand(key, referred, scope, depth + 1, spent));
        });
    }
}
