/** The cluster as sync and restore see it: its objects and settings, and which of their headers are copied. */
@NullMarked
package org.needletail.gateway.site;

import org.jspecify.annotations.NullMarked;
