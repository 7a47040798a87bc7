package org.needletail.s3.wire;

import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.transport.Response;

/** Writes one document. A key may hold control characters, which go out as references, as AWS sends them. */
public final class XmlWriter {
    static final String DECLARATION = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
    static final String CONTENT_TYPE = "application/xml";
    private static final DateTimeFormatter TIME = DateTimeFormatter.ofPattern(
                    "uuuu-MM-dd'T'HH:mm:ss'.000Z'", Locale.ROOT)
            .withZone(ZoneOffset.UTC);

    private final StringBuilder text = new StringBuilder();
    private final Deque<String> unclosed = new ArrayDeque<>();

    private XmlWriter() {}

    public static XmlWriter of(String root) {
        return new XmlWriter().open(root, " xmlns=\"http://s3.amazonaws.com/doc/2006-03-01/\"");
    }

    public static XmlWriter withoutNamespace(String root) {
        return new XmlWriter().open(root);
    }

    public XmlWriter open(String element) {
        return open(element, "");
    }

    /** The attributes are written as they are, and start with a space. */
    public XmlWriter open(String element, String attributes) {
        text.append('<').append(element).append(attributes).append('>');
        unclosed.push(element);
        return this;
    }

    public XmlWriter close() {
        text.append("</").append(unclosed.pop()).append('>');
        return this;
    }

    /** Adds nothing for null. A timestamp is rounded down to a second: a later one would hide a fresh edit from a sync. */
    public XmlWriter add(String element, @Nullable Object value) {
        return value == null
                ? this
                : open(element)
                        .text(value instanceof Timestamp time ? TIME.format(time.toInstant()) : value.toString())
                        .close();
    }

    public XmlWriter addUser(String element, String id) {
        return open(element).add("ID", id).add("DisplayName", id).close();
    }

    public XmlWriter text(String value) {
        value.codePoints().forEach(point -> {
            switch (point) {
                case '&' -> text.append("&amp;");
                case '<' -> text.append("&lt;");
                case '>' -> text.append("&gt;");
                default -> {
                    if (point == 0 || Character.getType(point) == Character.SURROGATE) {
                        text.append('\uFFFD');
                    } else if (point < ' ' && point != '\n' && point != '\t') {
                        text.append("&#").append(point).append(';');
                    } else {
                        text.appendCodePoint(point);
                    }
                }
            }
        });
        return this;
    }

    /** Without the declaration. */
    String finish() {
        while (!unclosed.isEmpty()) {
            close();
        }
        return text.toString();
    }

    public Response toResponse() {
        return Response.of(200, CONTENT_TYPE, Text.encode(DECLARATION + finish()));
    }
}
