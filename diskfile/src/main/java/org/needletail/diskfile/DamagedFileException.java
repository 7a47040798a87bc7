package org.needletail.diskfile;

import java.io.IOException;

/** A file's content or metadata is proved wrong, as opposed to merely unreadable for now. */
public final class DamagedFileException extends IOException {
    public DamagedFileException(String message) {
        super(message);
    }
}
