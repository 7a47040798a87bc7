package org.needletail.cluster;

import java.util.Map;
import java.util.function.Supplier;
import org.needletail.common.Text;
import org.needletail.common.conf.Constraints;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpError;

/** Holds an account's, container's or object's user metadata to the cluster's constraints. */
public final class MetadataLimits {
    private MetadataLimits() {}

    /**
     * Answers 400, with the cause, for the first limit that the headers break.
     *
     * @param kind {@code Account}, {@code Container} or {@code Object}
     */
    public static void check(Headers headers, String kind, Constraints limits) {
        String prefix = "X-" + kind + "-Meta-";
        int count = 0;
        long size = 0;
        for (Map.Entry<String, String> header : headers.asMap().entrySet()) {
            String value = header.getValue();
            int valueLength = Text.byteLength(value);
            refuseIf(valueLength > limits.maxHeaderSize(), () -> "Header value too long: " + header.getKey());
            if (!header.getKey().startsWith(prefix)) {
                continue;
            }
            String name = header.getKey().substring(prefix.length());
            Supplier<String> shown = () -> Text.lowerAscii(prefix) + name;
            refuseIf(name.isEmpty(), () -> "Metadata name cannot be empty");
            refuseIf(!kind.equals("Object") && !(isText(name) && isText(value)), () -> "Metadata must be valid UTF-8");
            refuseIf(
                    Text.byteLength(name) > limits.maxMetaNameLength(), () -> "Metadata name too long: " + shown.get());
            refuseIf(
                    valueLength > limits.maxMetaValueLength(),
                    () -> "Metadata value longer than " + limits.maxMetaValueLength() + ": " + shown.get());
            count++;
            size += Text.byteLength(name) + valueLength;
            refuseIf(count > limits.maxMetaCount(), () -> "Too many metadata items; max " + limits.maxMetaCount());
            refuseIf(
                    size > limits.maxMetaOverallSize(),
                    () -> "Total metadata too large; max " + limits.maxMetaOverallSize());
        }
    }

    private static boolean isText(String text) {
        return Text.isUtf8(text) && text.indexOf('\0') < 0;
    }

    private static void refuseIf(boolean broken, Supplier<String> cause) {
        if (broken) {
            throw new HttpError(400, cause.get());
        }
    }
}
