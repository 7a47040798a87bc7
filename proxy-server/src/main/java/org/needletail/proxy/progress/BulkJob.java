package org.needletail.proxy.progress;

import java.io.IOException;

/** A bulk operation, done a step at a time so that the client can be kept waiting in between. */
public interface BulkJob extends AutoCloseable {
    /** Deals with about one name, and tells whether there may be more. */
    boolean step() throws IOException;

    @Override
    void close();
}
