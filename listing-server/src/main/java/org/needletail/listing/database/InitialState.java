package org.needletail.listing.database;

import org.needletail.common.Timestamp;
import org.needletail.listing.rows.ListingMetadata;

/**
 * What a new database starts with.
 *
 * @param container empty for an account, which also has no policy
 */
public record InitialState(
        String account, String container, Timestamp now, Timestamp putAt, int policy, ListingMetadata metadata) {}
