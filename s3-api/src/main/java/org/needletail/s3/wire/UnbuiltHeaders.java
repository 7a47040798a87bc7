package org.needletail.s3.wire;

import java.util.Set;
import java.util.regex.Pattern;
import org.needletail.common.Text;
import org.needletail.transport.Headers;

/** Refuses the headers of features that are not built. As at AWS, an {@code x-amz-} header that means nothing is ignored. */
public final class UnbuiltHeaders {

    private static final Pattern ON_WRITES = Pattern.compile(
            "x-amz-((bucket-)?object-lock|bypass-|mfa|storage-class|website-|write-offset|if-|rename-|bucket-namespace"
                    + "|checksum-(?!(algorithm|mode|type|crc32|crc32c|crc64nvme|sha1|sha256)$))");

    /** With these values they ask for nothing. No object has a lock that could be bypassed. */
    private static final Set<String> HARMLESS = Set.of(
            "x-amz-storage-class: standard",
            "x-amz-bucket-object-lock-enabled: false",
            "x-amz-bypass-governance-retention: true",
            "x-amz-bypass-governance-retention: false");

    private UnbuiltHeaders() {}

    public static void refuse(Headers headers, boolean isRead) {
        headers.forEach((spelled, value) -> {
            String name = spelled.startsWith(S3Request.AMZ) && !spelled.startsWith("X-Amz-Meta-")
                    ? Text.lowerAscii(spelled)
                    : "";
            if (!name.isEmpty()
                    && (name.contains("encryption")
                            || (!isRead
                                    && ON_WRITES.matcher(name).lookingAt()
                                    && !HARMLESS.contains(name + ": " + Text.lowerAscii(value))))) {
                throw S3Error.notImplemented(
                                name.equals("x-amz-storage-class")
                                        ? "The storage class " + value
                                        : "The header " + name)
                        .with("Header", name);
            }
        });
    }
}
