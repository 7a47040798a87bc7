package org.needletail.transport.ranges;

import java.io.IOException;
import org.needletail.transport.Body;

/** Something of known length that can be read in parts, one part at a time. */
public interface RangeSource extends AutoCloseable {
    Body open(ByteRange range) throws IOException;

    @Override
    void close();
}
