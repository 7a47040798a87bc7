package org.needletail.ring.builder;

import java.math.BigDecimal;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.needletail.common.conf.ConfigException;

/**
 * What follows a verb: its options, and its other words. Options are spelled as Python's optparse takes them. They are
 * read here because starting picocli takes about as long as most verbs do, and scripts run a command per disk.
 */
final class Arguments {
    private final Verb verb;
    private final Map<Option, String> options = new EnumMap<>(Option.class);
    private final List<String> words = new ArrayList<>();

    Arguments(Verb verb, List<String> args) {
        this.verb = verb;
        Deque<String> rest = new ArrayDeque<>(args);
        while (!rest.isEmpty()) {
            String word = rest.pop();
            if (word.equals("--")) {
                words.addAll(rest);
                rest.clear();
            } else if (word.startsWith("--")) {
                readLongOption(word, rest);
            } else if (word.length() > 1 && word.charAt(0) == '-' && Character.isLetter(word.charAt(1))) {
                readShortOption(word, rest);
            } else {
                words.add(word);
            }
        }
    }

    List<String> words(int least, int most) {
        if (words.size() < least || words.size() > most) {
            throw misuse(words.size() < least ? "too few arguments" : "too many arguments");
        }
        return words;
    }

    /** The words, which must be one or more pairs of something and a weight. */
    List<String> pairs() {
        if (words(2, Integer.MAX_VALUE).size() % 2 != 0) {
            throw misuse("\"" + words.getLast() + "\" has no weight after it");
        }
        return words;
    }

    String onlyWord() {
        return words(1, 1).getFirst();
    }

    boolean has(Option option) {
        return options.containsKey(option);
    }

    boolean describeDevice() {
        return Option.ofDevice().stream().anyMatch(this::has);
    }

    Optional<String> value(Option option) {
        return Optional.ofNullable(options.get(option));
    }

    String required(Option option) {
        return value(option).orElseThrow(() -> misuse(option.longName() + " is missing"));
    }

    static int integer(String word) {
        try {
            return Integer.parseInt(word);
        } catch (NumberFormatException e) {
            throw new ConfigException("\"" + word + "\" is not a whole number, or is too large; give one such as 1", e);
        }
    }

    static double number(String word) {
        try {
            // Stricter than Double.parseDouble, which takes "NaN", and "1d" for 1.
            return new BigDecimal(word).doubleValue();
        } catch (NumberFormatException e) {
            throw new ConfigException("\"" + word + "\" is not a number; give one such as 3 or 0.5", e);
        }
    }

    /** As in {@code --zone 1}, {@code --zone=1} or {@code --zo 1}. */
    private void readLongOption(String word, Deque<String> rest) {
        String[] parts = word.split("=", 2);
        Option option = only(parts[0], candidate -> candidate.longName().startsWith(parts[0]));
        if (parts.length == 2) {
            if (!option.takesValue()) {
                throw misuse(option.longName() + " takes no value");
            }
            rest.push(parts[1]);
        }
        readValue(option, rest);
    }

    /** As in {@code -z 1}, {@code -z1} or {@code -yz1}. */
    private void readShortOption(String word, Deque<String> rest) {
        String name = word.substring(0, 2);
        Option option = only(name, candidate -> candidate.shortName.equals(name));
        if (word.length() > 2) {
            rest.push((option.takesValue() ? "" : "-") + word.substring(2));
        }
        readValue(option, rest);
    }

    private void readValue(Option option, Deque<String> rest) {
        if (option.takesValue() && rest.isEmpty()) {
            throw misuse(option.longName() + " needs a value");
        }
        options.put(option, option.takesValue() ? rest.pop() : "");
    }

    private Option only(String name, Predicate<Option> fits) {
        List<Option> found = Option.of(verb).stream().filter(fits).toList();
        if (found.size() != 1) {
            throw misuse(name + (found.isEmpty() ? " is not an option here" : " could be several options"));
        }
        return found.getFirst();
    }

    private ConfigException misuse(String why) {
        return new ConfigException(why + "; usage: needletail ring BUILDER " + verb.usage());
    }
}
