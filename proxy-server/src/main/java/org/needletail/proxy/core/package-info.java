/** The end of the pipeline: accounts, containers and objects, with no feature that a filter could add. */
@NullMarked
package org.needletail.proxy.core;

import org.jspecify.annotations.NullMarked;
