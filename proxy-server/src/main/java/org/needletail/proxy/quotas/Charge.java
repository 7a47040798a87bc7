package org.needletail.proxy.quotas;

import java.util.Optional;
import java.util.function.Supplier;

/** The room that one upload takes under one quota. */
final class Charge {
    private final PendingUsage tally;
    private final Supplier<Optional<Quota>> recount;
    private Quota quota;
    private long taken;

    /** {@code recount} gives the quota with a total that shows every upload so far, if that can be had. */
    Charge(PendingUsage tally, Quota quota, Supplier<Optional<Quota>> recount) {
        this.tally = tally;
        this.quota = quota;
        this.recount = recount;
    }

    boolean tryAdd(long more) {
        boolean fits = tally.tryTake(quota, more);
        taken += fits ? more : 0;
        return fits;
    }

    void recount() {
        long mark = tally.mark();
        recount.get().ifPresent(fresh -> {
            quota = fresh;
            tally.restartFrom(fresh, mark);
        });
    }

    void settle(boolean stored) {
        tally.settle(taken, stored);
    }
}
