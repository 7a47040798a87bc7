package org.needletail.testkit;

import java.io.Closeable;

/** A proxy on loopback with the users of a development cluster, and something behind it. */
public interface TestStore extends Closeable {
    TestStore startAll();

    int port();

    TestClock clock();

    /** Logged in as {@code test:tester}. */
    Client client();
}
