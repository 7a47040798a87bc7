/** Loads any Swift endpoint as a client, checks the bytes, and measures. */
@NullMarked
package org.needletail.cli.bench;

import org.jspecify.annotations.NullMarked;
