package org.needletail.node.server;

import org.needletail.common.Metadata;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;

/** The names of the headers that pass between nodes, and never to or from clients. */
public final class Backend {
    public static final String PREFIX = "X-Backend-";
    public static final String TIMESTAMP = "X-Timestamp";
    public static final String NEWEST = "X-Newest";
    public static final String POLICY_INDEX = "X-Backend-Storage-Policy-Index";
    public static final String POLICY_DEFAULT = "X-Backend-Storage-Policy-Default";
    public static final String REPLICATION = "X-Backend-Replication";
    public static final String REPLICATION_HEADERS = "X-Backend-Replication-Headers";
    public static final String ALLOW_RESERVED_NAMES = "X-Backend-Allow-Reserved-Names";

    /** Asks a node for an object even if it has expired. */
    public static final String OPEN_EXPIRED = "X-Backend-Open-Expired";

    /** The time of the last change of any kind, or of the tombstone. */
    public static final String CHANGED_AT = "X-Backend-Timestamp";

    public static final String DATA_TIMESTAMP = "X-Backend-Data-Timestamp";
    public static final String DURABLE_TIMESTAMP = "X-Backend-Durable-Timestamp";
    public static final String PUT_TIMESTAMP = "X-Backend-Put-Timestamp";
    public static final String DELETE_TIMESTAMP = "X-Backend-Delete-Timestamp";
    public static final String CONTENT_TYPE = "X-Backend-Content-Type";
    public static final String SHARDING_STATE = "X-Backend-Sharding-State";
    public static final String FRAGMENTS = "X-Backend-Fragments";
    public static final String FRAGMENT_PREFERENCES = "X-Backend-Fragment-Preferences";
    public static final String SSYNC_FRAGMENT_INDEX = "X-Backend-Ssync-Frag-Index";
    public static final String NO_COMMIT = "X-Backend-No-Commit";

    /** Ordinarily true on two of a write's requests, so that not every node removes the old entry of the expiry queue. */
    public static final String CLEAN_EXPIRY_QUEUE = "X-Backend-Clean-Expiring-Object-Queue";

    /** Names metadata to compare conditional headers with, in place of the ETag. */
    public static final String ETAG_IS_AT = "X-Backend-Etag-Is-At";

    /** Names metadata that, if the object has it, makes the read ignore its {@code Range}. */
    public static final String IGNORE_RANGE_IF = "X-Backend-Ignore-Range-If-Metadata-Present";

    public static final String LISTING_OVERRIDE_PREFIX = "X-Backend-Container-Update-Override-";

    /** Ours: the upload's footer will hold its ETag and checksums that cover every byte, so the node can skip the MD5. */
    public static final String CHECKSUMMED = "X-Backend-Needletail-Checksummed";

    /** Ours: the node checks each block of this body before it sends it. */
    public static final String VERIFIED = "X-Backend-Needletail-Verified";

    /** Ours: the reader offers to check each fragment's CRC32, and a node that then does not repeats this. */
    public static final String READER_CHECKS = "X-Backend-Needletail-Reader-Checks";

    /** Ours: this 404 is for an object that has expired, and not for a tombstone. */
    public static final String EXPIRED = "X-Backend-Needletail-Expired";

    /** Ours: answer 503 rather than from too few primaries to be sure of the last acknowledged change. A node syncs what it tells of. */
    public static final String CERTAIN = "X-Backend-Needletail-Certain";

    /** Ours: when an account's or container's metadata last changed. */
    public static final String METADATA_TIMESTAMP = "X-Backend-Needletail-Metadata-Timestamp";

    /** Ours: the content type that the data was stored with, where a POST has changed it. */
    public static final String DATA_CONTENT_TYPE = "X-Backend-Needletail-Data-Content-Type";

    /** Ours: this 507 is for lack of room alone, and the device holds nothing protected under that name. */
    public static final String UNPROTECTED = "X-Backend-Needletail-Unprotected";

    /** Ours: on each answer of a server that can order writes. */
    public static final String ORDERS_WRITES = "X-Backend-Needletail-Orders-Writes";

    /** Ours: the request is part of a linearizable read or write. */
    public static final String ORDERED = "X-Backend-Needletail-Ordered";

    /** Ours: the id under which a write's timestamp is reserved. */
    public static final String RESERVATION = "X-Backend-Needletail-Reservation";

    /** Ours: the version that a conditional write is to replace. */
    public static final String BASE = "X-Backend-Needletail-Base";

    /** Ours: with a 409, the timestamp that a write must pass. */
    public static final String FLOOR = "X-Backend-Needletail-Floor";

    /** Ours: the timestamp of a conditional write which was promised that the version in this answer would not count. */
    public static final String CONTESTED_BY = "X-Backend-Needletail-Contested-By";

    /** Ours: that conditional write may still be under way. */
    public static final String CONTEST_IS_LIVE = "X-Backend-Needletail-Contest-Is-Live";

    /** Ours: the container replicas that have taken the row of an ordered write, each as {@code IP:PORT/DEVICE=STANDING}. */
    public static final String LISTED_ON = "X-Backend-Needletail-Listed-On";

    /** Ours: the device's standing in the partition, in each answer about a ring with strong consistency. */
    public static final String STANDING = "X-Backend-Needletail-Standing";
    /** Ours: the method of the write that is being reserved or prepared. */
    public static final String INTENT = "X-Backend-Needletail-Intent";
    /** Ours: with a 409, a POST is to take the first timestamp past the floor, since an upload with a later one is under way. */
    public static final String STAY_LOW = "X-Backend-Needletail-Stay-Low";
    /** Ours: the replica of a listing has caught up with a quorum before it answered. */
    public static final String CAUGHT_UP = "X-Backend-Needletail-Caught-Up";
    /** Ours: who sends this. A reader will rely on the settings for the time of a lease, and a writer forgets them itself. */
    public static final String LEASE_HOLDER = "X-Backend-Needletail-Lease-Holder";
    /** Ours: for how many milliseconds others may still rely on the settings from before this change. */
    public static final String LEASE_LEFT = "X-Backend-Needletail-Lease-Left";
    /** Ours: the write is to fail rather than take a later timestamp, because its name is made from this one. */
    public static final String KEEP_TIMESTAMP = "X-Backend-Needletail-Keep-Timestamp";
    /** Ours: not every replica has agreed to this change, so one may hold what an earlier, failed one has left. */
    public static final String SOME_UNHEARD = "X-Backend-Needletail-Some-Unheard";
    /** Ours: a node grants this reservation only if its own clock has reached that time. */
    public static final String NOT_BEFORE = "X-Backend-Needletail-Not-Before";
    /** Ours: the reader of a listing needs no totals. */
    public static final String SETTINGS_ONLY = "X-Backend-Needletail-Settings-Only";

    /** Ours: a POST carries on metadata that it read at this time, so no other may come in between. */
    public static final String LAST_SEEN = "X-Backend-Needletail-Last-Seen";

    /** Ours: a listing gives the time of each object's data, and not of its last POST. */
    public static final String DATA_TIMES = "X-Backend-Needletail-Data-Times";

    /** Ours: the name of the S3 operation, which a proxy adds to a request for its log and its metrics. */
    public static final String S3_OPERATION = "X-Backend-Needletail-Operation";

    private Backend() {}

    /** What the request's conditional headers are to be compared with. */
    public static String conditionalEtag(Headers request, Metadata metadata, String etag) {
        return Text.splitCommas(request.get(ETAG_IS_AT, "")).stream()
                .filter(metadata::has)
                .findFirst()
                .map(metadata::get)
                .orElse(etag);
    }

    public static boolean ignoresRange(Headers request, Metadata metadata) {
        return request.has(Http.RANGE)
                && Text.splitCommas(request.get(IGNORE_RANGE_IF, "")).stream().anyMatch(metadata::has);
    }

    /** The request's timestamp, or a 400. */
    public static Timestamp requireTimestamp(Request request) {
        return request.headers()
                .timestamp(TIMESTAMP)
                .orElseThrow(() -> new HttpError(400, "Invalid X-Timestamp header"));
    }
}
