/** The object versioning API, and the two older modes that archive to a container. */
@NullMarked
package org.needletail.proxy.versionedwrites;

import org.jspecify.annotations.NullMarked;
