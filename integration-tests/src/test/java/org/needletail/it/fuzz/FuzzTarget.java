package org.needletail.it.fuzz;

import java.io.IOException;
import java.util.List;

/** One parser, and what must hold whatever it is fed. */
interface FuzzTarget extends AutoCloseable {
    /** A few small inputs that the parser takes. */
    List<byte[]> seeds() throws IOException;

    /** Tells whether the parser took the input. A refusal in its declared way is fine; whatever is thrown is a finding. */
    boolean check(byte[] input) throws IOException;

    @Override
    default void close() {}
}
