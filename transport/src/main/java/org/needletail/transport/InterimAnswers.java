package org.needletail.transport;

import org.needletail.transport.stream.Body;

/**
 * How a handler answers {@code 100 Continue} itself, as an attribute of its request. Reading the body sends a plain one
 * if one is expected; the two-phase commit needs more than that.
 */
public interface InterimAnswers {
    /** Lets the first body pause so many times longer than a client may. */
    void allowPauses(int factor);

    /** Sends the expected {@code 100 Continue} now, with these headers. Does nothing if none is owed. */
    void sendContinue(Headers headers) throws ClientGoneException;

    /** Sends one in any case, to a client that is known to take it. */
    void sendUnasked(Headers headers) throws ClientGoneException;

    /** After the body has been read to its end: sends another {@code 100 Continue}, and gives the body that follows. */
    Body nextBody() throws ClientGoneException;
}
