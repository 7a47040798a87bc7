package org.needletail.cluster.download;

import org.needletail.common.Timestamp;

/** What copies must share to be read together: the data's own timestamp, not a later POST's, and the object's ETag. */
record Version(Timestamp timestamp, String etag) {}
