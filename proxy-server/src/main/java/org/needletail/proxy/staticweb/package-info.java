/** Containers as web sites: index files, error pages and listings in HTML. */
@NullMarked
package org.needletail.proxy.staticweb;

import org.jspecify.annotations.NullMarked;
