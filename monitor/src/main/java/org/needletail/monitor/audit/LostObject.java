package org.needletail.monitor.audit;

import org.needletail.common.Md5;
import org.needletail.common.Text;

/**
 * An object or a container that is listed, and cannot be read. Its JSON is public.
 *
 * @param path {@code /ACCOUNT/CONTAINER[/OBJECT]}
 * @param missing whether nothing of the listed version is left; otherwise too little is
 * @param since when that was first seen, in seconds since the epoch
 */
public record LostObject(String path, boolean missing, long since) {
    /** Records are kept and listed in order of this. */
    public String key() {
        return keyOf(path);
    }

    static String keyOf(String path) {
        return Md5.hex(Text.encode(path));
    }
}
