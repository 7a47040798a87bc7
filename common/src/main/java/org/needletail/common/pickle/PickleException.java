package org.needletail.common.pickle;

import java.io.IOException;

/** The bytes are not a pickle of plain data. */
public final class PickleException extends IOException {
    public PickleException(String message) {
        super(message);
    }
}
