/** What the filters and the core share: API paths, authorisation, cached facts and the entries of /info. */
@NullMarked
package org.needletail.proxy.pipeline;

import org.jspecify.annotations.NullMarked;
