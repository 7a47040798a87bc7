package org.needletail.cluster.layer;

import java.io.IOException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Timestamp;

/** Why a layer refused. Each front end turns these into its own statuses. Only after {@link Unavailable} may a write have taken effect. */
public abstract sealed class StoreException extends IOException {
    private final @Nullable String explanation;

    private StoreException(String summary, @Nullable String explanation) {
        super(explanation != null ? explanation : summary);
        this.explanation = explanation;
    }

    /** A sentence for the client, if there is more to say than the kind of failure. */
    public Optional<String> explanation() {
        return Optional.ofNullable(explanation);
    }

    /** A refusal is an ordinary answer, and must be as cheap as one. */
    @Override
    public synchronized Throwable fillInStackTrace() {
        return this;
    }

    /** There is no such object, container or account. */
    public static final class NotFound extends StoreException {
        private final transient Timestamp deletedAt;
        private final boolean accountDeleted;

        public NotFound(Timestamp deletedAt, boolean accountDeleted) {
            super("it does not exist", null);
            this.deletedAt = deletedAt;
            this.accountDeleted = accountDeleted;
        }

        public NotFound(Timestamp deletedAt) {
            this(deletedAt, false);
        }

        /** When it was deleted, or expired; zero if that is not known. */
        public Timestamp deletedAt() {
            return deletedAt;
        }

        /** Whether it is an account that was deleted, and cannot be made again until it has been reaped. */
        public boolean isDeletedAccount() {
            return accountDeleted;
        }
    }

    /** Something newer is there; or a container is not empty, or has another policy; or a conditional write has lost a race. */
    public static final class Conflict extends StoreException {
        public Conflict() {
            super("it conflicts with what is there", null);
        }
    }

    /** The write's {@link Precondition} does not hold, or a listing's limit is too high. */
    public static final class PreconditionFailed extends StoreException {
        public PreconditionFailed(@Nullable String explanation) {
            super("its precondition does not hold", explanation);
        }
    }

    /** The write would destroy something that is protected. */
    public static final class Protected extends StoreException {
        public Protected(@Nullable String explanation) {
            super("it is protected", explanation);
        }
    }

    /** The object's owner has said that clients may not delete it. */
    public static final class DeleteNotAllowed extends StoreException {
        private final String allowed;

        public DeleteNotAllowed(String allowed) {
            super("it may not be deleted", "The object's Allow header does not list DELETE.");
            this.allowed = allowed;
        }

        /** What they may do, as the owner wrote it. */
        public String allowed() {
            return allowed;
        }
    }

    /** A name, a value or a limit is wrong. */
    public static final class Invalid extends StoreException {
        public Invalid(@Nullable String explanation) {
            super("it is invalid", explanation);
        }
    }

    /** The body is longer than an object may be. */
    public static final class TooLarge extends StoreException {
        public TooLarge() {
            super("it is too large", "Your request is too large.");
        }
    }

    /** The body does not have the length that was declared. */
    public static final class Truncated extends StoreException {
        public Truncated() {
            super("its body does not have the declared length", null);
        }
    }

    /** The body does not have the MD5 that was declared. */
    public static final class ChecksumMismatch extends StoreException {
        public ChecksumMismatch() {
            super("its body does not match its ETag", null);
        }
    }

    /** Swift stored it in a form that Needletail cannot read. */
    public static final class Unsupported extends StoreException {
        public Unsupported(@Nullable String explanation) {
            super("it cannot be read here", explanation);
        }
    }

    /** An ordered write's timestamp is not past another's. Nothing was stored, and its body is unread. */
    public static final class Stale extends StoreException {
        private final transient Timestamp floor;
        private final boolean staysLow;

        public Stale(Timestamp floor) {
            this(floor, false);
        }

        /** With {@code staysLow}, an update is to pass the floor only just, and so stay behind an upload that is under way. */
        public Stale(Timestamp floor, boolean staysLow) {
            super("other writes keep overtaking it", null);
            this.floor = floor;
            this.staysLow = staysLow;
        }

        /** A timestamp for the next try. */
        public Timestamp next(Timestamp refused, int tries) {
            return staysLow
                    ? new Timestamp(floor.ticks() + 1, 0)
                    : Timestamp.max(floor, refused).overtake(tries);
        }

        /** The timestamp to pass. */
        public Timestamp floor() {
            return floor;
        }
    }

    /** Too few nodes answered. */
    public static final class Unavailable extends StoreException {
        public Unavailable(@Nullable String explanation) {
            super("too few storage nodes answered", explanation);
        }
    }
}
