package org.needletail.listing.rows;

import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.needletail.common.Text;

/**
 * A stored content type, taken apart.
 *
 * @param shown without spaces around the parameters, as Swift lists it
 * @param swiftBytes a large object's total size, or empty
 */
record ContentType(String shown, String swiftBytes) {
    private static final String SWIFT_BYTES = "swift_bytes";
    private static final String TOKEN = "[^\\x00-\\x20\\x7f()<>@,;:\"/\\[\\]?={}]++";
    private static final String QUOTED = "\"(?:[^\"\\\\]++|\\\\.)*+\"";
    private static final Pattern PARAMETER =
            Pattern.compile(";\\s*+(" + TOKEN + ")\\s*+(?:=\\s*+(" + TOKEN + "|" + QUOTED + "))?");

    static ContentType parse(String stored) {
        int semicolon = stored.indexOf(';');
        if (semicolon < 0) {
            return new ContentType(stored, "");
        }
        var shown = new StringBuilder().append(stored, 0, semicolon);
        String swiftBytes = "";
        for (Matcher parameter = PARAMETER.matcher(stored); parameter.find(); ) {
            String value = Objects.requireNonNullElse(parameter.group(2), "");
            if (parameter.group(1).equals(SWIFT_BYTES)) {
                swiftBytes = value;
            } else {
                shown.append(';').append(parameter.group(1)).append('=').append(value);
            }
        }
        return new ContentType(shown.toString(), swiftBytes);
    }

    String stored() {
        return swiftBytes.isEmpty() ? shown : shown + ';' + SWIFT_BYTES + '=' + swiftBytes;
    }

    long sizeOr(long storedSize) {
        return swiftBytes.isEmpty() ? storedSize : Text.parseLong(swiftBytes).orElse(storedSize);
    }
}
