package org.needletail.diskfile.checksum;

import java.nio.ByteBuffer;

/** Checks bytes against their checksum as they pass, in pieces of any size. */
public interface BlockCheck {
    /** Consumes the bytes. */
    void update(ByteBuffer bytes);

    boolean passed();
}
