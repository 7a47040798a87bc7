package org.needletail.common;

import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A static large object's whole size, which rides to the listing as a parameter of its manifest's content type. */
public final class ManifestSize {
    private static final Pattern PARAMETER = Pattern.compile(";\\s*+swift_bytes=([^;]*+)");

    private ManifestSize() {}

    public static String add(String type, String size) {
        return type + ";swift_bytes=" + size;
    }

    public static String remove(String type) {
        return type.indexOf(';') < 0 ? type : PARAMETER.matcher(type).replaceAll("");
    }

    public static OptionalLong in(String type) {
        Matcher size = PARAMETER.matcher(type);
        return size.find() && !size.group(1).startsWith("-") ? Text.parseLong(size.group(1)) : OptionalLong.empty();
    }

    /** The new type, with the size that the old one had, if any. */
    public static String carry(String oldType, String newType) {
        OptionalLong size = in(oldType);
        return size.isPresent() ? add(newType, Long.toString(size.getAsLong())) : newType;
    }
}
