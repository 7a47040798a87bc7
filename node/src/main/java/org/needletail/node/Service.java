package org.needletail.node;

import java.util.List;
import org.needletail.node.daemon.Daemon;
import org.needletail.transport.Handler;

/** What one conf file runs: a server, and the daemons that the file names. */
public interface Service extends AutoCloseable {
    Handler handler();

    /** Every daemon of this kind of server, whether or not the conf has its section. */
    List<Daemon> daemons();

    /** Hears that the conf's daemons now repeat, so that work may also be done between their passes. */
    default void daemonsStarted() {}

    @Override
    void close();
}
