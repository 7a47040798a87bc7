package org.needletail.it.faults.check;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.needletail.common.Md5;
import org.needletail.it.faults.check.Violation.Rule;

/** Holds a read to the writes of its name that may have taken effect. */
record ReadCheck(List<Write> writes, Duration maxSkew) {
    Optional<Violation> judge(Read read) {
        if (read.found()) {
            return judgeFound(read);
        }
        if (read.status() == 500) {
            return broken(Rule.READS_GIVE_WHAT_WAS_WRITTEN, read, "is a failure that the proxy did not foresee");
        }
        if (read.promise() == Read.Promise.INTEGRITY || (read.status() == 404 && mayBeAbsent(read))) {
            return Optional.empty();
        }
        Write last = acknowledgedBefore(read).reduce((_, later) -> later).orElse(null);
        return broken(Rule.ACKNOWLEDGED_WRITES_LAST, read, "after " + last);
    }

    private Optional<Violation> judgeFound(Read read) {
        Write put = begunBy(read)
                .filter(write -> write.method() == Write.Method.PUT
                        && Write.typeOf(write.id()).equals(read.type()))
                .findAny()
                .orElse(null);
        if (put == null || !hasBytesOf(read, put)) {
            return broken(Rule.READS_GIVE_WHAT_WAS_WRITTEN, read, "has bytes that no client stored");
        }
        Write tagger = begunBy(read)
                .filter(write -> write.equals(put)
                        || (write.method() == Write.Method.POST && !write.span().isStampedBefore(put.span())))
                .filter(write -> Integer.toString(write.id()).equals(read.tag()))
                .findAny()
                .orElse(null);
        if (tagger == null) {
            return broken(Rule.READS_GIVE_WHAT_WAS_WRITTEN, read, "has metadata that is not this version's");
        }
        if (read.promise() == Read.Promise.INTEGRITY) {
            return Optional.empty();
        }
        if (!read.whole()) {
            return broken(Rule.ACKNOWLEDGED_WRITES_LAST, read, "cannot be read to its end");
        }
        return successor(put, read)
                .or(() -> acknowledgedBefore(read)
                        .filter(post -> read.promise() == Read.Promise.CONVERGENCE
                                && tagger.span().isStampedBefore(post.span()))
                        .findAny())
                .flatMap(later -> broken(
                        later.method() == Write.Method.DELETE
                                ? Rule.DELETED_OBJECTS_STAY_DELETED
                                : Rule.ACKNOWLEDGED_WRITES_LAST,
                        read,
                        "after " + later));
    }

    private static boolean hasBytesOf(Read read, Write put) {
        byte[] body = put.body();
        int end = read.offset() + read.bytes().remaining();
        return Md5.hex(body).equals(read.etag())
                && (read.whole() ? end == body.length : end <= body.length)
                && ByteBuffer.wrap(body, read.offset(), end - read.offset()).equals(read.bytes());
    }

    private boolean mayBeAbsent(Read read) {
        return acknowledgedBefore(read).noneMatch(Write::replaces)
                || begunBy(read)
                        .anyMatch(write -> (write.method() == Write.Method.DELETE || isDue(write, read))
                                && successor(write, read).isEmpty());
    }

    /** Whether its lifepoints may have deleted it by now: they ask for that, and no POST replaced them in time. */
    private boolean isDue(Write put, Read read) {
        Instant earliest = put.deletedAt().minus(maxSkew);
        return read.span().ended().isAfter(earliest)
                && acknowledgedBefore(read)
                        .noneMatch(post -> post.life() != null
                                && put.span().isStampedBefore(post.span())
                                && post.span().ended().isBefore(earliest));
    }

    /** An acknowledged PUT or DELETE that had surely replaced this write when the read began. */
    private Optional<Write> successor(Write write, Read read) {
        return acknowledgedBefore(read)
                .filter(later -> later.replaces() && write.span().isStampedBefore(later.span()))
                .findAny();
    }

    private Stream<Write> begunBy(Read read) {
        return writes.stream().filter(write -> !read.span().isBefore(write.span()));
    }

    private Stream<Write> acknowledgedBefore(Read read) {
        return writes.stream()
                .filter(write -> write.isAcknowledged() && write.span().isBefore(read.span()));
    }

    private static Optional<Violation> broken(Rule rule, Read read, String why) {
        return Optional.of(new Violation(rule, read.name(), read + " " + why));
    }
}
