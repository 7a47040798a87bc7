package org.needletail.transport.ranges;

import java.io.IOException;
import java.util.List;
import org.needletail.transport.Body;

/** Something of known length that can be read in parts, one part at a time. */
public interface RangeSource extends AutoCloseable {
    Body open(ByteRange range) throws IOException;

    /** A source for each range. They are to be opened in this order, once each. */
    default List<Body.Source> openEach(List<ByteRange> ranges) {
        return NearbyRanges.sources(ranges, this::open);
    }

    @Override
    void close();
}
