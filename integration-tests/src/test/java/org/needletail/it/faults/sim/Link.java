package org.needletail.it.faults.sim;

import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** The connections that one host opens to another. A message is whatever one read of a socket gives, either way. */
final class Link {
    /** How a link treats messages. */
    enum State {
        OPEN,
        /** Each connection breaks at its next message, which is lost. */
        CUT,
        /** Messages wait until the link is mended, long after their senders have given up. */
        STALLED
    }

    private State state = State.OPEN;
    private int messagesLeft;

    synchronized void set(State next, int afterMessages) {
        state = next;
        messagesLeft = afterMessages;
        notifyAll();
    }

    /** What becomes of the next message. */
    synchronized State next() {
        return messagesLeft-- > 0 ? State.OPEN : state;
    }

    /** Whether the stall has ended within this time. */
    synchronized boolean awaitFlow(Duration patience) throws InterruptedException {
        long deadline = System.nanoTime() + patience.toNanos();
        while (state == State.STALLED && deadline - System.nanoTime() > 0) {
            TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
        }
        return state != State.STALLED;
    }
}
