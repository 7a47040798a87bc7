package org.needletail.proxy.core;

import java.time.Instant;
import org.needletail.cluster.lifepoints.Address;
import org.needletail.common.Timestamp;
import org.needletail.transport.Headers;
import org.needletail.transport.Request;

/**
 * A PUT, POST or DELETE of an object that has passed the proxy's checks.
 *
 * @param headers what every node is to get
 */
record Write(Request request, Address home, Timestamp timestamp, Headers headers) {
    Instant time() {
        return timestamp.toInstant();
    }
}
