package org.needletail.diskfile;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Metadata;
import org.needletail.common.Text;
import org.needletail.common.pickle.Bytes;
import org.needletail.common.pickle.Pickle;
import org.needletail.common.pickle.PickleException;

/**
 * What is stored with one file, and its form as a pickle.
 *
 * @param name the object's full path
 */
public record FileMetadata(String name, Metadata values) {
    private static final String NAME = "name";
    private static final String STORED_ETAG = "ETag";

    /** How Python 3 spells bytes in protocol 2, right at the start. Python 2 has no need to. */
    private static final String PYTHON_3_MARK = "_codecs\nencode";

    public byte[] toPickle() {
        Map<Bytes, Bytes> items = new LinkedHashMap<>();
        values.forEach((key, value) ->
                items.put(twiceEncoded(key.equals(MetadataKeys.ETAG) ? STORED_ETAG : key), twiceEncoded(value)));
        items.put(twiceEncoded(NAME), Bytes.of(Text.encode(name)));
        return Pickle.write(items);
    }

    public static FileMetadata fromPickle(byte[] pickle) throws DamagedFileException {
        Object decoded;
        try {
            decoded = Pickle.read(pickle);
        } catch (PickleException e) {
            throw new DamagedFileException("its metadata cannot be read: " + e.getMessage());
        }
        if (!(decoded instanceof Map<?, ?> items)) {
            throw new DamagedFileException("its metadata is not a dictionary");
        }
        boolean python3 = new String(pickle, 0, Math.min(32, pickle.length), ISO_8859_1).contains(PYTHON_3_MARK);
        String name = null;
        var headers = new Metadata();
        for (Map.Entry<?, ?> item : items.entrySet()) {
            String key = text(item.getKey());
            String value = text(item.getValue());
            if (key.equals(NAME)) {
                name = value;
            } else {
                headers.set(python3 ? Text.fromLatin1(key) : key, python3 ? Text.fromLatin1(value) : value);
            }
        }
        if (name == null) {
            throw new DamagedFileException("its metadata has no name");
        }
        return new FileMetadata(name, headers);
    }

    /** Swift on Python 3 holds a header's bytes as Latin-1 characters, and stores those as UTF-8. */
    private static Bytes twiceEncoded(String text) {
        return Bytes.of(Text.toLatin1(text).getBytes(UTF_8));
    }

    private static String text(@Nullable Object value) {
        return value instanceof Bytes bytes ? Text.decode(bytes.toArray()) : String.valueOf(value);
    }
}
