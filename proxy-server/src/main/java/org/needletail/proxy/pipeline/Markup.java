package org.needletail.proxy.pipeline;

/** Makes users' text safe to put in XML or HTML. */
public final class Markup {
    private Markup() {}

    /** For text between tags. */
    public static String escape(String text) {
        return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;");
    }

    /** For text that may also stand in an attribute. */
    public static String escapeWithQuotes(String text) {
        return escape(text).replace("\"", "&quot;").replace("'", "&#x27;");
    }
}
