package org.needletail.s3.wire;

import org.needletail.transport.Headers;
import java.util.Set;
import java.util.Map;
import java.util.Locale;
import org.needletail.common.Text;
/** Refuses the {@code x-amz-} headers that would otherwise be ignored. */
public final class KnownHeaders {
private static final Set<String> HEEDED = Set.copyOf(Text.splitWords("""
        acl api-version checksum-algorithm checksum-crc32 checksum-crc32c checksum-crc64nvme checksum-mode checksum-sha1
        checksum-sha256 checksum-type content-sha256 copy-source copy-source-if-match copy-source-if-modified-since
        copy-source-if-none-match copy-source-if-unmodified-since copy-source-range date decoded-content-length
        expected-bucket-owner grant-full-control grant-read grant-read-acp grant-write grant-write-acp metadata-directive
        mp-object-size object-ownership request-payer sdk-checksum-algorithm security-token source-expected-bucket-owner
        tagging tagging-directive te trailer user-agent
        """));

/** With these values they ask for nothing. No object has a lock that could be bypassed. */
private static final Map<String, Set<String>> HARMLESS = Map.of("storage-class", Set.of("STANDARD"), "bucket-object-lock-enabled", Set.of("FALSE"), "bypass-governance-retention", Set.of("TRUE", "FALSE"));

private KnownHeaders() {}

/** A read changes nothing, and is refused only if it brings a key for decryption. */
public static void check(Headers headers, boolean isRead) {
headers.forEach((name, value) -> {
String rest = name.startsWith(S3Request.AMZ) ? Text.lowerAscii(name.substring(S3Request.AMZ.length())) : null;
if (rest != null && (isRead ? rest.contains("encryption") : !isKnown(rest, value))) { throw S3Error.notImplemented("The header " + Text.lowerAscii(name)).with("Header", Text.lowerAscii(name)); }
});
}

private static boolean isKnown(String name, String value) { return name.startsWith("meta-") || HEEDED.contains(name) || HARMLESS.getOrDefault(name, Set.of()).contains(value.toUpperCase(Locale.ROOT)); }
}
