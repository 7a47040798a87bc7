package org.needletail.erasure;

import java.lang.foreign.MemorySegment;

/** The MD5s of several streams that grow in step. */
interface Md5Group {
    /** Takes one piece for each stream, all of one length. */
    void update(MemorySegment[] pieces);

    /** Ends the streams, and returns their digests. */
    byte[][] finish();
}
