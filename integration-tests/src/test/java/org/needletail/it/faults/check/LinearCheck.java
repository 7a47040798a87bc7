package org.needletail.it.faults.check;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;
import org.needletail.common.Md5;

/** Holds the history of one name to linearizability: whether it exists, which PUT it holds, and whose metadata. */
record LinearCheck(List<Write> writes, List<Read> reads, Duration maxSkew) {
    Optional<Violation> judge(String name) {
        List<Linearizability.Call> calls = new ArrayList<>();
        writes.forEach(write -> add(write, calls));
        for (Read read : reads) {
            if (read.found() || read.status() == 404) {
                calls.add(new Linearizability.Call(
                        read,
                        read.span().began(),
                        read.span().ended(),
                        state -> shows(read, state),
                        Linearizability.UNCHANGED));
            }
        }
        return Linearizability.obstacle(calls)
                .map(call -> new Violation(
                        Violation.Rule.OBJECTS_ARE_LINEARIZABLE,
                        name,
                        "no order explains " + call.what() + ", among the reads " + reads));
    }

    private boolean shows(Read read, int state) {
        return state == Linearizability.ABSENT
                ? !read.found()
                : read.found()
                        && Write.typeOf(putOf(state).id()).equals(read.type())
                        && Integer.toString(writes.get(state & 0xFFFF).id()).equals(read.tag());
    }

    /** A state has the place of the PUT among the writes in its upper half, and that of the metadata's write in the lower. */
    private int stateOf(Write put, int tagger) {
        return (writes.indexOf(put) + 1) << 16 | tagger;
    }

    private Write putOf(int state) {
        return writes.get((state >> 16) - 1);
    }

    private void add(Write write, List<Linearizability.Call> calls) {
        Instant began = write.span().began();
        Instant ended = write.isAcknowledged() ? write.span().ended() : null;
        int place = writes.indexOf(write);
        IntPredicate exists = state -> state != Linearizability.ABSENT;
        IntPredicate condition = write.condition() == null
                ? Linearizability.ANY
                : state -> write.condition()
                        .equals(exists.test(state) ? Md5.hex(putOf(state).body()) : Write.IF_ABSENT);
        if (write.status() == 412 || (write.method() == Write.Method.POST && write.status() == 404)) {
            calls.add(new Linearizability.Call(
                    write,
                    began,
                    write.span().ended(),
                    (write.status() == 412 ? condition : exists).negate(),
                    Linearizability.UNCHANGED));
        } else if (write.method() == Write.Method.POST) {
            calls.add(new Linearizability.Call(write, began, ended, exists, state -> stateOf(putOf(state), place)));
        } else if (!write.isRefused()) {
            boolean isPut = write.method() == Write.Method.PUT;
            calls.add(new Linearizability.Call(
                    write, began, ended, condition, isPut ? stateOf(write, place) : Linearizability.ABSENT));
        }
        if (!write.deletedAt().equals(Instant.MAX)) {
            calls.add(new Linearizability.Call(
                    "the end of " + write,
                    write.deletedAt().minus(maxSkew),
                    null,
                    exists.and(state -> putOf(state).equals(write)),
                    Linearizability.ABSENT));
        }
    }
}
