package org.needletail.proxy.bulk;

import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.lifepoints.Retention;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;

/** The headers of an extracted object. Nothing in an archive can set more than a content type and user metadata. */
final class EntryMetadata {
    private static final Pattern ATTRIBUTE =
            Pattern.compile("(?:SCHILY|LIBARCHIVE)\\.xattr\\.user\\.(?:mime_type|meta\\.(.*))", Pattern.DOTALL);
    private static final Pattern UNFIT_IN_NAME = Pattern.compile("[\\p{Cntrl} :]");
    private static final Pattern UNFIT_IN_VALUE = Pattern.compile("[\\p{Cntrl}&&[^\t]]");

    private EntryMetadata() {}

    /** The request's metadata, expiry and lifepoints, and over them the entry's extended attributes. Empty if one cannot be a header. */
    static Optional<Headers> of(TarEntries.Entry entry, Headers request) {
        Headers headers = request.select(name -> name.startsWith(MetadataKeys.USER_PREFIX)
                || name.equals(MetadataKeys.DELETE_AT)
                || name.equals("X-Delete-After")
                || name.equals(Retention.HEADER));
        // libarchive writes each attribute twice, its own form in base64: in this order the plain one wins.
        for (Map.Entry<String, String> attribute : new TreeMap<>(entry.attributes()).entrySet()) {
            Matcher known = ATTRIBUTE.matcher(attribute.getKey());
            if (known.matches()) {
                String name = known.group(1) == null
                        ? Http.CONTENT_TYPE
                        : MetadataKeys.USER_PREFIX + known.group(1).replace('_', '-');
                if (UNFIT_IN_NAME.matcher(name).find()
                        || UNFIT_IN_VALUE.matcher(attribute.getValue()).find()) {
                    return Optional.empty();
                }
                headers.set(name, attribute.getValue());
            }
        }
        return Optional.of(headers);
    }
}
