package org.needletail.transport.stream;

import java.io.IOException;
import java.util.List;

/** Something of known length that can be read in parts, one part at a time. */
public interface RangeSource extends AutoCloseable {
    /** For an answer without a body. */
    RangeSource NONE = new RangeSource() {
        @Override
        public Body open(ByteRange range) {
            throw new IllegalStateException("there are no bytes to read");
        }

        @Override
        public void close() {
            // It holds nothing.
        }
    };

    Body open(ByteRange range) throws IOException;

    /** A source for each range. They are to be opened in this order, once each. */
    default List<Body.Source> openEach(List<ByteRange> ranges) {
        return NearbyRanges.sources(ranges, this::open);
    }

    @Override
    void close();
}
