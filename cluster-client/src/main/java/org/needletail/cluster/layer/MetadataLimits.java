package org.needletail.cluster.layer;

import java.util.Map;
import java.util.function.Supplier;
import org.needletail.common.Metadata;
import org.needletail.common.ObjectName;
import org.needletail.common.Text;
import org.needletail.common.conf.Constraints;
import org.needletail.diskfile.MetadataKeys;

/** Holds an account's, container's or object's user metadata to the cluster's constraints. */
public final class MetadataLimits {
    /** By so many bytes a version's reserved name is longer than its object's. */
    private static final int VERSION_SUFFIX = 18;

    private MetadataLimits() {}

    /**
     * Throws for the first limit that is broken.
     *
     * @param kind {@code Account}, {@code Container} or {@code Object}
     */
    public static void check(Metadata headers, String kind, Constraints limits) throws StoreException.Invalid {
        String prefix = "X-" + kind + "-Meta-";
        int count = 0;
        long size = 0;
        // S3 limits only the total.
        boolean itemsAreFree = headers.has(MetadataKeys.S3_ACL);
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
                    !itemsAreFree && Text.byteLength(name) > limits.maxMetaNameLength(),
                    () -> "Metadata name too long: " + shown.get());
            refuseIf(
                    !itemsAreFree && valueLength > limits.maxMetaValueLength(),
                    () -> "Metadata value longer than " + limits.maxMetaValueLength() + ": " + shown.get());
            count++;
            size += Text.byteLength(name) + valueLength;
            refuseIf(
                    !itemsAreFree && count > limits.maxMetaCount(),
                    () -> "Too many metadata items; max " + limits.maxMetaCount());
            refuseIf(
                    size > limits.maxMetaOverallSize(),
                    () -> "Total metadata too large; max " + limits.maxMetaOverallSize());
        }
    }

    /** A part or a version is judged by the name of its object. */
    public static void checkName(ObjectName name, Constraints limits) throws StoreException.Invalid {
        int length =
                Text.byteLength(UploadName.ofStored(name).map(UploadName::key).orElse(name.object()))
                        - (name.object().startsWith("\0") ? VERSION_SUFFIX : 0);
        refuseIf(
                length > limits.maxObjectNameLength(),
                () -> "Object name length of " + length + " longer than " + limits.maxObjectNameLength());
    }

    private static boolean isText(String text) {
        return Text.isUtf8(text) && text.indexOf('\0') < 0;
    }

    private static void refuseIf(boolean broken, Supplier<String> cause) throws StoreException.Invalid {
        if (broken) {
            throw new StoreException.Invalid(cause.get());
        }
    }
}
