package org.needletail.proxy.formpost;

import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.needletail.common.Text;
import org.needletail.transport.Headers;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.BodyTooLargeException;

/** The fields of a form that have come so far. Only those with a meaning are kept, so none becomes a header by its name. */
final class FormFields {
    static final String REDIRECT = "redirect";
    static final String MAX_FILE_SIZE = "max_file_size";
    static final String MAX_FILE_COUNT = "max_file_count";
    static final String EXPIRES = "expires";
    static final String SIGNATURE = "signature";

    private static final String DELETE_AT = "x_delete_at";
    private static final String DELETE_AFTER = "x_delete_after";
    private static final String TYPE = "content-type";
    private static final String ENCODING = "content-encoding";
    private static final Set<String> KEPT = Set.of(
            REDIRECT, MAX_FILE_SIZE, MAX_FILE_COUNT, EXPIRES, SIGNATURE, DELETE_AT, DELETE_AFTER, TYPE, ENCODING);
    private static final int MAX_LENGTH = 4096;
    private static final int MAX_COUNT = 1000;

    private final Map<String, String> values = new HashMap<>();
    private int count;

    void read(String sentName, Body value) throws IOException {
        String name = Text.lowerAscii(sentName);
        if (++count > MAX_COUNT) {
            throw FormPost.invalid("more than " + MAX_COUNT + " fields");
        }
        if (KEPT.contains(name)) {
            try {
                values.put(name, Text.decode(value.readAll(MAX_LENGTH)).stripTrailing());
            } catch (BodyTooLargeException e) {
                throw FormPost.invalid(name + " is longer than " + MAX_LENGTH + " bytes");
            }
        }
    }

    String text(String name) {
        return values.getOrDefault(name, "");
    }

    long number(String name) {
        return Text.parseLong(digits(name)).orElseThrow(() -> FormPost.invalid(name + " not an integer"));
    }

    private String digits(String name) {
        return text(name).isEmpty() ? "0" : text(name);
    }

    /** What the form's author must have signed. */
    String signedText(String path) {
        return String.join("\n", path, text(REDIRECT), digits(MAX_FILE_SIZE), digits(MAX_FILE_COUNT), digits(EXPIRES));
    }

    /** What is stored with a file. A field wins over the header of the file's own part. */
    Headers objectHeaders(Headers part) {
        var headers = new Headers();
        for (String name : List.of(DELETE_AT, DELETE_AFTER)) {
            if (values.containsKey(name)) {
                headers.set(name.replace('_', '-'), number(name));
            }
        }
        for (String name : List.of(TYPE, ENCODING)) {
            String value = values.getOrDefault(name, part.get(name, ""));
            if (value.chars().anyMatch(Character::isISOControl)) {
                throw FormPost.invalid(name + " holds a control character");
            }
            headers.set(name, value.isEmpty() ? null : value);
        }
        return headers;
    }
}
