package org.needletail.cluster.layer;

import org.needletail.common.Timestamp;

/**
 * One line of a listing: an object, a container, or a folder of names. What a kind lacks is empty or zero.
 *
 * @param etag with any notes that follow it after a semicolon
 * @param count of a container's objects
 */
public record ListingEntry(
        String name, Timestamp lastModified, long bytes, String etag, String contentType, long count) {
    /** Whether it stands for all the names that start with this one. */
    public boolean isFolder() {
        return lastModified.equals(Timestamp.ZERO) && etag.isEmpty();
    }
}
